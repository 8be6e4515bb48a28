import type { IKeySubject } from '../../src/analysis/keys/key-subject';
import { titleOfJob } from '../../src/analysis/plan/titles';
import { operatorsOf, ROWS } from '../../src/analysis/plan/operators';
import { prepareKeyCount, startProfile } from '../../src/monitor/probes';
import { activeStage, at, job, task } from '../support/spark-rows';
import { OF_A, pass, useFakeClock, watch } from '../support/stand-in-host';

useFakeClock();

const NODES = [
  { nodeId: 0, nodeName: 'Union', metrics: [] },
  { nodeId: 1, nodeName: 'Exchange', metrics: [] },
  { nodeId: 2, nodeName: 'WholeStageCodegen (1)', metrics: [] },
  { nodeId: 3, nodeName: 'Range', wholeStageCodegenId: 1, metrics: [] },
  { nodeId: 4, nodeName: 'Exchange', metrics: [] },
  { nodeId: 5, nodeName: 'Scan parquet db.orders', metrics: [] }
];
const withRows = (rows: string) =>
  NODES.map(node => ({ ...node, metrics: node.nodeId === 3 ? [{ name: ROWS, value: rows }] : [] }));

/** Cell `a` runs a query, whose one job has one task running. */
async function runningQuery() {
  const watched = watch();
  const { monitor, spark, run } = watched;
  spark.tasks['0/0'] = [task(0, 0, undefined, { executorId: 'driver' })];
  spark.jobs = [job(0, 'RUNNING', OF_A)];
  spark.stages = [activeStage(0, 1, spark.tasks['0/0'])];
  const edges = [
    [1, 0],
    [3, 1],
    [4, 0],
    [5, 4]
  ].map(([fromId, toId]) => ({ fromId, toId }));
  spark.queries = [
    {
      id: 0,
      status: 'RUNNING',
      submissionTime: at(0),
      duration: 1000,
      runningJobIds: [0],
      nodes: NODES,
      edges
    }
  ];
  run('a', 0);
  await pass(500);
  const session = monitor.activity!.currentSession!;
  const rows = () =>
    operatorsOf(session.application.queries.get(0))
      .find(each => each.id === 3)
      ?.metric(ROWS);
  const asked = (path: string) => spark.asked.filter(each => each === path).length;
  return { ...watched, session, rows, asked };
}

describe('a running query', () => {
  it('has its rows so far, which stay until Spark has given the last', async () => {
    const { spark, run, rows } = await runningQuery();
    spark.extras['sql/0/metrics'] = withRows('1,000');
    await pass(2000);
    expect(rows()).toBe(1000);
    spark.extras['sql/0/metrics'] = withRows('5,000');
    await pass(4000);
    expect(rows()).toBe(5000);
    spark.jobs = [job(0, 'SUCCEEDED', OF_A)];
    Object.assign(spark.queries[0], { status: 'COMPLETED', duration: 6500 });
    run('a', 0, 6500);
    await pass(1500);
    expect(rows()).toBe(5000);
    spark.queries[0].nodes = withRows('6,000');
    await pass(1000);
    expect(rows()).toBe(6000);
  });

  it('takes no metrics from a page that has another plan', async () => {
    const { spark, rows } = await runningQuery();
    spark.extras['sql/0/metrics'] = withRows('1,000').map(node => ({ ...node, nodeName: 'Other' }));
    await pass(5000);
    expect(rows()).toBeUndefined();
  });

  it('is seldom asked for again where Spark gives out no pages', async () => {
    const { monitor, asked } = await runningQuery();
    await pass(25_000);
    expect([asked('sql/0/metrics'), asked('jobs/0/scopes')]).toEqual([1, 1]);
    expect(monitor.runOf('a')).toMatchObject({ state: 'running', problem: undefined });
  });

  it("names its stage while Spark's counters still say that no task has begun", async () => {
    const { spark, session } = await runningQuery();
    spark.stages[0].numActiveTasks = 0;
    spark.extras['jobs/0/scopes'] = { 0: ['WholeStageCodegen (1)', 'Exchange'] };
    await pass(3000);
    expect(session.application.attempts(0)[0].launched).toBe(0);
    expect(titleOfJob(session.application, session.application.jobs.get(0)!)).toBe('range');
  });

  it.each([
    ['WholeStageCodegen (1)', 'range'],
    ['Scan parquet db.orders', 'scan db.orders']
  ])('names its stage by the scope %s, before any task has reported', async (scope, title) => {
    const { spark, session } = await runningQuery();
    spark.extras['jobs/0/scopes'] = { 0: [scope, 'Exchange'] };
    await pass(2000);
    expect(titleOfJob(session.application, session.application.jobs.get(0)!)).toBe(title);
  });
});

describe('Profile', () => {
  const THREADS = [
    {
      threadName: 'Executor task launch worker for task 0.0 in stage 0.0 (TID 0)',
      stackTrace: { elems: ['java.base@17/java.util.regex.Matcher.find(Matcher.java:1)'] }
    }
  ];

  it.each([
    [40, 20],
    [500, 5]
  ])(
    'stops by itself after ten seconds, in which a dump of %i ms is taken %i times',
    async (ms, dumps) => {
      const { monitor, server, spark, session, asked } = await runningQuery();
      spark.extras['executors/driver/threads'] = THREADS;
      server.answerMs = ms;
      const profile = startProfile(monitor, session, { stageId: 0 });
      await pass(60_000);
      expect(asked('executors/driver/threads')).toBe(dumps);
      expect(profile.state).toMatchObject({
        isSampling: false,
        samples: Array(dumps).fill({ activity: 'regex' })
      });
    }
  );

  it('stops when its cell is run again', async () => {
    const { monitor, session, asked } = await runningQuery();
    monitor.probe('a', 'profile', startProfile(monitor, session, { stageId: 0 }));
    await pass(100);
    monitor.resetCell('a');
    await pass(10_000);
    expect([asked('executors/driver/threads'), monitor.probesOf('a')]).toEqual([1, {}]);
  });
});

describe('Show keys', () => {
  const SUBJECT = {
    question: { sides: [{ position: 0, keys: ['id#1'] }], fraction: 1 },
    sides: [{ name: 'orders', variable: 'orders', columns: ['id'], isPlain: true }]
  } as IKeySubject;

  async function prepared() {
    const watched = await runningQuery();
    Object.assign(watched.server.replies, {
      'keys/preview': () => ({ sources: [''] }),
      'keys/start': () => ({ id: 'count' })
    });
    const keys = prepareKeyCount(watched.monitor, watched.session, SUBJECT);
    await pass(5000);
    return { ...watched, keys };
  }

  it('runs nothing until it is started, and then waits until the kernel has the answer', async () => {
    const { server, keys } = await prepared();
    expect(keys.state).toEqual({ phase: 'ready', query: 'orders.groupBy("id").count()' });
    expect(server.requestsTo('keys/start')).toEqual([]);
    const counts = { types: ['long'], total: 10, keys: [{ values: ['0'], weight: 6 }] };
    server.replies['keys/wait'] = () =>
      server.requestsTo('keys/wait').length < 3 ? {} : { counts };
    keys.start();
    await pass(100);
    expect(keys.state.answer?.sentence).toBe('id 0 has 60% of the rows of orders.');
  });

  it("gives the kernel's reason for a refusal, and cancels the count", async () => {
    const { server, keys } = await prepared();
    server.faults['keys/wait'] = { kind: 'refused', detail: 'The session is busy.' };
    keys.start();
    await pass(100);
    expect(keys.state).toMatchObject({
      phase: 'ready',
      problem: { cause: 'The session is busy.' }
    });
    expect(server.requestsTo('keys/cancel').map(each => each.body)).toEqual([{ id: 'count' }]);
  });
});

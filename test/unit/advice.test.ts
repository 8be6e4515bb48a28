/** Other explanations are ruled out, and advice fits its platform. The situations are those of public logs. */

import { findingsOf, inLog } from '../support/findings';
import { ListedSpark, type Row } from '../support/recorded-spark';
import { at, job, stage, T0, task } from '../support/spark-rows';

const executor = (id: string, fields: Row = {}) => ({
  id,
  totalCores: 4,
  maxTasks: 4,
  addTime: at(-900_000),
  ...fields
});

/** Jobs of one stage each, which have these tasks. */
function sparkWith(
  stages: { tasks: Row[]; fields?: Row; jobFields?: Row }[],
  executors = [executor('0')]
) {
  const spark = new ListedSpark();
  spark.executors = executors;
  stages.forEach(({ tasks, fields, jobFields }, id) => {
    const launchOf = (each: Row) => Date.parse(each.launchTime.replace('GMT', 'Z')) - T0;
    const start = Math.min(...tasks.map(launchOf));
    const end = Math.max(...tasks.map(each => launchOf(each) + each.duration));
    const times = { submissionTime: at(start), completionTime: at(end) };
    const counts = { numCompleteTasks: tasks.length, numCompletedIndices: tasks.length };
    const executorRunTime = tasks.reduce(
      (all, each) => all + (each.taskMetrics?.executorRunTime ?? each.duration),
      0
    );
    spark.jobs.unshift(job(id, 'SUCCEEDED', { stageIds: [id], ...times, ...jobFields }));
    spark.stages.unshift(
      stage(id, 'COMPLETE', tasks.length, {
        ...times,
        ...counts,
        firstTaskLaunchedTime: at(start),
        executorRunTime,
        ...fields
      })
    );
    spark.tasks[`${id}/0`] = tasks;
    spark.time = Math.max(spark.time, T0 + end);
  });
  return spark;
}

describe('a slow task among quick ones', () => {
  const findingsFor = (taskMetrics: Row) =>
    findingsOf(
      sparkWith(
        [
          {
            tasks: [
              ...[0, 1, 2, 3].map(id => task(id, 0, 800)),
              task(4, 0, 16_000, { executorId: '1', taskMetrics })
            ]
          }
        ],
        [executor('0'), executor('1', { addTime: at(-500) })]
      )
    );

  it.each([
    [
      { executorDeserializeTime: 15_000, executorRunTime: 900 },
      '15 s went to starting, on executor 1, which was new'
    ],
    [{ executorRunTime: 15_900, jvmGcTime: 14_000 }, '14 s went to collecting garbage'],
    [
      { executorRunTime: 15_900, shuffleReadMetrics: { fetchWaitTime: 13_000 } },
      '13 s went to waiting for shuffle data'
    ]
  ])('is not blamed on its records with %j', async (metrics, words) => {
    expect(await findingsFor(metrics)).toMatchObject([
      { kind: 'time-skew', severity: 'info', advice: expect.stringContaining(words) }
    ]);
  });

  it('is blamed on its records where it computed all the while', async () => {
    expect(await findingsFor({ executorRunTime: 15_900 })).toMatchObject([
      { severity: 'warning', advice: expect.stringContaining('costly records') }
    ]);
  });
});

describe('tasks that are slow to unpack', () => {
  const kindsFor = async (count: number) => {
    const unpackMs = (id: number) => (id < 4 ? 600 : 120);
    const tasks = Array.from({ length: count }, (_, id) =>
      task(id, 800 * Math.floor(id / 4), unpackMs(id) + 100, {
        taskMetrics: { executorDeserializeTime: unpackMs(id), executorRunTime: 100 }
      })
    );
    const fields = { executorDeserializeTime: 4 * 600 + (count - 4) * 120 };
    return (await findingsOf(sparkWith([{ tasks, fields }]))).map(each => each.kind);
  };

  it('are not blamed on their code for what the first wave took to load classes', async () => {
    expect(await kindsFor(12)).not.toContain('serialization');
    expect(await kindsFor(40)).toContain('serialization');
  });
});

describe('a stage with one task', () => {
  const alone = (id: number, shuffleReadBytes: number) => ({
    tasks: [task(id, 60_000 * id, 60_000)],
    fields: { name: 'count at job.py:3', shuffleReadBytes, shuffleReadRecords: 1e7 }
  });
  const dynamic = {
    'spark.master': 'yarn',
    'spark.dynamicAllocation.enabled': 'true',
    'spark.dynamicAllocation.maxExecutors': '10'
  };
  const oneCore = [executor('0', { totalCores: 1, maxTasks: 1 })];

  it('is one finding however often it recurs, with all that it cost', async () => {
    const spark = sparkWith(Array.from({ length: 13 }, (_, id) => alone(id, 1e8)));
    expect(await findingsOf(spark)).toMatchObject([
      {
        kind: 'too-few-partitions',
        lostMs: 13 * 45_000,
        message: expect.stringContaining('13 times')
      }
    ]);
  });

  it('is judged by the cores that dynamic allocation could have had for its bytes', async () => {
    const of = (bytes: number, settings: Row) =>
      findingsOf(sparkWith([alone(0, bytes)], oneCore), { settings });
    expect(await of(5e9, dynamic)).toMatchObject([
      { message: expect.stringContaining('10 could run at once') }
    ]);
    expect([await of(1e8, dynamic), await of(5e9, {})]).toEqual([[], []]);
  });
});

describe('a job that waits for its first task', () => {
  const waiting = { tasks: [task(9, 50_000, 1000)], jobFields: { submissionTime: at(0) } };
  const holding = { tasks: [0, 1, 2, 3].map(id => task(id, 0, 50_000)) };

  it.each([
    ['first', [waiting, holding]],
    ['second', [holding, waiting]]
  ])('has lost nothing as the %s side of a join', async (_, stages) => {
    const spark = sparkWith(stages);
    spark.queries = [
      { id: 0, status: 'COMPLETED', submissionTime: at(0), duration: 51_000, successJobIds: [0, 1] }
    ];
    expect(await findingsOf(spark, { isWhole: true, isNotebook: true })).toEqual([]);
  });

  it('is told of %%configure and of cancelling only in a notebook', async () => {
    const adviceIn = async (isNotebook: boolean) =>
      [
        ...(await findingsOf(sparkWith([waiting], [executor('0', { addTime: at(49_000) })]), {
          isNotebook
        })),
        ...(await findingsOf(sparkWith([holding, waiting]), { isNotebook, isWhole: true }))
      ].map(each => /%%configure|Cancel/.test(each.advice));
    expect([await adviceIn(true), await adviceIn(false)]).toEqual([
      [true, true],
      [false, false]
    ]);
  });
});

test('Databricks is not told to switch dynamic allocation on', async () => {
  const spark = sparkWith([{ tasks: [task(0, 0, 1000)] }], [executor('0'), executor('1')]);
  const settings = { 'spark.databricks.clusterUsageTags.clusterId': '1' };
  const [finding] = await findingsOf(spark, { start: T0 - 900_000, isWhole: true, settings });
  expect([finding.kind, finding.changes]).toEqual(['idle-executors', undefined]);
  expect(finding.advice).toContain('autoscaling');
});

test('a task that failed as the application shut down has failed no job', async () => {
  const failed = task(0, 0, 3000, {
    status: 'FAILED',
    errorMessage: 'java.io.IOException: Filesystem closed'
  });
  const findingsFor = (failureReason: string) =>
    findingsOf(
      sparkWith([
        {
          tasks: [failed],
          fields: { status: 'FAILED', numFailedTasks: 1, failureReason },
          jobFields: { status: 'FAILED' }
        }
      ])
    );
  expect(await findingsFor('Job 0 cancelled because SparkContext was shut down')).toEqual([]);
  expect(await findingsFor('Stage cancelled because SparkContext was shut down')).toEqual([]);
  expect(await findingsFor('Job aborted due to stage failure')).toMatchObject([
    { severity: 'error' }
  ]);
});

describe("a table format's own upkeep", () => {
  it('gets no advice on code that the user did not write', async () => {
    const asVacuum = (recording: Row) =>
      (recording.stages[0].row.details =
        'org.apache.spark.sql.delta.commands.VacuumCommand$.gc(VacuumCommand.scala:1)');
    expect(await inLog('tiny-tasks')).toMatchObject([{ kind: 'too-many-partitions' }]);
    expect(await inLog('tiny-tasks', asVacuum)).toEqual([]);
  });
});

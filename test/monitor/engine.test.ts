import { RUN_MIME_TYPE } from '../../src/analysis/saved-runs/saved-run';
import { GatewayClient } from '../../src/gateway/client';
import { Engine } from '../../src/hosts/kernel/engine';
import type { IAudience } from '../../src/hosts/kernel/messages';
import type { Row } from '../support/recorded-spark';
import { activeStage, at, job, stage, task } from '../support/spark-rows';
import { OF_A, pass, useFakeClock, watch } from '../support/stand-in-host';

useFakeClock();

const COUNTED = { uses: [{ session_id: 's', first_job: 0, end_job: 1 }] };

/** The engine on the stand-in gateway, with no page's monitor beside it. */
function start(session = {}) {
  const { monitor, server, spark, run } = watch(session);
  monitor.dispose();
  const sent: Row[] = [];
  const engine = new Engine({
    gateway: new GatewayClient(server.transport),
    files: { read: () => '', gzipAsBase64: () => '' },
    send: message => sent.push(message),
    reportFault: cause => sent.push({ kind: 'fault', cause })
  });
  const follow = (audience: Partial<IAudience> = {}) =>
    void engine.receive({
      kind: 'follow',
      runId: 'a',
      place: 'notebook',
      isWatched: true,
      code: '',
      counts: {},
      ...audience
    });
  const finish = (limitMs = 1500) =>
    void engine.receive({ kind: 'finish', id: 1, runId: 'a', limitMs });
  const frames = () => sent.filter(each => each.kind === 'frame');
  const text = () => frames().at(-1)?.bundle?.['text/plain'];
  return { server, spark, run, sent, follow, finish, frames, text };
}

describe("the end of a cell's run", () => {
  it('is answered after its last frame, as soon as Spark has reported its last job', async () => {
    const { spark, run, sent, follow, finish, text } = start();
    spark.jobs = [job(0, 'RUNNING', OF_A)];
    spark.stages = [activeStage(0, 2, (spark.tasks['0/0'] = [task(0, 0), task(1, 0)]))];
    run('a', 0);
    follow();
    await pass(1000);
    expect(text()).toMatch(/^Spark running 0:0\d \[\.{12}\] 0\/2 tasks · 2\/2 cores busy/);

    run('a', 0, 1000, COUNTED);
    finish();
    await pass(200);
    expect(sent.at(-1)).toMatchObject({ kind: 'frame', isLast: false });
    spark.jobs = [job(0, 'SUCCEEDED', { ...OF_A, completionTime: at(1000) })];
    spark.stages = [stage(0, 'COMPLETE', 2, { numCompleteTasks: 2, completionTime: at(1000) })];
    spark.tasks['0/0'] = [task(0, 0, 1000), task(1, 0, 1000)];
    await pass(100);
    expect(sent.slice(-2)).toMatchObject([
      { isLast: true, bundle: { [RUN_MIME_TYPE]: { state: 'succeeded', ms: 1000, tasks: 2 } } },
      { kind: 'answer', id: 1, value: true }
    ]);
  });

  it('is answered at the limit if Spark is slow, and the last frame follows', async () => {
    const { server, spark, run, sent, follow, finish, frames } = start();
    spark.jobs = [job(0, 'SUCCEEDED', { ...OF_A, completionTime: at(10) })];
    server.answerMs = 3000;
    run('a', 0, 10, COUNTED);
    follow();
    finish();
    await pass(1600);
    expect(sent).toMatchObject([{ kind: 'answer', id: 1 }]);
    await pass(30_000);
    expect(frames().at(-1)).toMatchObject({
      isLast: true,
      bundle: { [RUN_MIME_TYPE]: { jobs: 1 } }
    });
  });

  it('does not wait for a stream that goes on', async () => {
    const { spark, run, sent, follow, finish, text } = start();
    spark.jobs = [job(0, 'RUNNING', OF_A)];
    run('a', 0, 10, { ...COUNTED, queries: [{ run_id: 'q', active: true }] });
    follow();
    finish();
    await pass(100);
    expect(sent.at(-1)).toMatchObject({ kind: 'answer' });
    expect(text()).toContain('Streaming');
  });

  it("leaves Spark alone afterwards, and keeps no timer for the run's clock", async () => {
    const { server, spark, run, follow, finish } = start();
    spark.jobs = [job(0, 'SUCCEEDED', OF_A)];
    run('a', 0, 10, COUNTED);
    follow();
    finish();
    await pass(10_000);
    server.requests = [];
    await pass(600_000);
    expect([server.requests, jest.getTimerCount()]).toEqual([[], 0]);
  });

  it("says why, and keeps that in the summary, if Spark's UI is off", async () => {
    const { run, follow, finish, frames, text } = start({
      readable: false,
      ui_problem: 'disabled'
    });
    run('a', 0, 10, COUNTED);
    follow();
    finish();
    await pass(100);
    expect(text()).toContain('Set spark.ui.enabled to true');
    expect(frames().at(-1)?.bundle[RUN_MIME_TYPE].problem).toContain("Spark's UI is switched off");
  });
});

it.each([
  [{ isWatched: true }, 'Spark is starting'],
  [{ isWatched: false, place: 'script' as const }, 'Spark is starting'],
  [{ isWatched: false }, undefined]
])("shows a session's start to %j as %s", async (audience, words) => {
  const { run, follow, text } = start({ state: 'starting', readable: false });
  run('a', 0);
  follow(audience);
  await pass(2000);
  expect(text()?.split('\n')[0].split('] ')[1]).toBe(words);
});

it('lets go of a run whose cell has been run again', async () => {
  const { spark, run, follow, frames } = start();
  spark.jobs = [job(0, 'RUNNING', OF_A)];
  run('a', 0);
  follow();
  await pass(1000);
  run('a', 1000, undefined, { id: 'again' });
  await pass(5000);
  expect(frames().at(-1)).toEqual({ kind: 'frame', runId: 'a', isLast: true });
});

it('names a description that it cannot read', async () => {
  const { server, sent, follow } = start();
  server.faults.description = { kind: 'no-description', detail: 'its description is damaged' };
  follow();
  await pass(1000);
  expect(sent).toMatchObject([{ cause: expect.stringContaining('damaged') }, { isLast: true }]);
});

it('reads the tasks of a racing stage as soon as the stage has ended', async () => {
  const { spark, run, follow, finish, text } = start();
  const tasks = Array.from({ length: 3000 }, (_, id) =>
    task(id, id, 4, { taskMetrics: { executorRunTime: 0 } })
  );
  spark.jobs = [job(0, 'RUNNING', OF_A)];
  run('a', 0);
  follow();
  for (const done of [500, 1500, 2500]) {
    spark.stages = [activeStage(0, 3000, (spark.tasks['0/0'] = tasks.slice(0, done)))];
    await pass(1000);
  }
  spark.tasks['0/0'] = tasks;
  spark.jobs = [job(0, 'SUCCEEDED', { ...OF_A, completionTime: at(3000) })];
  spark.stages = [{ ...activeStage(0, 3000, tasks), status: 'COMPLETE', completionTime: at(3000) }];
  run('a', 0, 3000, COUNTED);
  finish();
  await pass(200);
  expect(text()).toContain('Too many partitions');
});

import { problem } from '../../src/model/problems';
import { activeStage, job, stage, task } from '../support/spark-rows';
import { type Fault, OF_A, pass, useFakeClock, watch } from '../support/stand-in-host';

useFakeClock();

/** Cell `a` is running, with one task of four done. */
async function oneOfFour() {
  const watched = watch();
  const { spark, run } = watched;
  spark.tasks['0/0'] = [task(0, 0, 100), task(1, 0), task(2, 100)];
  spark.jobs = [job(0, 'RUNNING', OF_A)];
  spark.stages = [activeStage(0, 4, spark.tasks['0/0'])];
  run('a', 0);
  await pass(1000);
  const finish = () => {
    spark.tasks['0/0'] = [0, 1, 2, 3].map(id => task(id, 0, 100));
    spark.jobs = [job(0, 'SUCCEEDED', OF_A)];
    spark.stages = [stage(0, 'COMPLETE', 4, { numCompleteTasks: 4, numCompletedIndices: 4 })];
    run('a', 0, 1000);
  };
  return { ...watched, finish };
}

describe('when Spark cannot be read', () => {
  it.each<[Fault, string, string]>([
    [
      { kind: 'bad-reply', detail: 'it sent a web page' },
      'unreadable reply',
      'unreadable reply (it sent a web page)'
    ],
    [
      { kind: 'bad-reply', detail: 'the reply was cut off' },
      'unreadable reply',
      'unreadable reply (the reply was cut off)'
    ],
    [
      { kind: 'denied', detail: 'HTTP 401' },
      'access denied',
      "Spark's UI refuses access (HTTP 401)"
    ],
    [
      { kind: 'unavailable', detail: 'HTTP 429' },
      'UI unavailable',
      "Spark's UI, or a proxy before it, is overloaded or down (HTTP 429)"
    ],
    [
      { kind: 'unavailable', detail: 'HTTP 503' },
      'UI unavailable',
      'overloaded or down (HTTP 503)'
    ],
    [
      { kind: 'other-application' },
      'driver gone',
      "another application now answers on its UI's port"
    ],
    [{ kind: 'timeout' }, 'not answering', 'The Spark driver is not answering'],
    [{ kind: 'of-a-later-release' }, 'versions differ', 'different versions of Sparkwatch'],
    ['cut', 'Jupyter unreachable', 'The Jupyter server does not answer'],
    [502, 'Jupyter unreachable', 'does not answer (HTTP 502)'],
    [403, 'not permitted', 'The Jupyter server does not permit this']
  ])('%j is named, the last figures stay, and it recovers', async (fault, title, cause) => {
    const { monitor, server, finish } = await oneOfFour();
    server.faults.read = fault;
    await pass(2000);
    expect(monitor.runOf('a')).toMatchObject({
      state: 'running',
      progress: { done: 1, total: 4 },
      problem: { cause: expect.stringContaining(cause) }
    });
    expect(monitor.session?.problem?.title).toBe(title);

    server.faults = {};
    await pass(2000);
    expect(monitor.runOf('a')).toMatchObject({ state: 'running', problem: undefined });
    finish();
    await pass(2000);
    expect(monitor.runOf('a')).toMatchObject({ state: 'succeeded', progress: { done: 4 } });
    expect(monitor.session).toMatchObject({ state: 'idle', problem: undefined });
  });

  it("catches up after a reply that was held back since before the job's end", async () => {
    const { monitor, server, finish } = await oneOfFour();
    server.answerMs = 20_000;
    await pass(14_000);
    expect(monitor.runOf('a')?.problem?.cause).toContain('The Spark driver is not answering');
    finish();
    server.answerMs = 0;
    await pass(2000);
    expect(monitor.runOf('a')?.progress).toMatchObject({ done: 1, total: 4 });
    await pass(10_000);
    expect(monitor.runOf('a')).toMatchObject({
      state: 'succeeded',
      progress: { done: 4, total: 4 },
      problem: undefined
    });
  });
});

describe('when the kernel cannot be watched', () => {
  it('says why, and makes no requests for the cells that it runs', async () => {
    const { monitor, kernel, server } = watch({}, host => {
      host.kernel!.loadProblem = problem('package-missing');
      host.server.faults['*'] = { kind: 'no-description' };
    });
    await pass(5000);
    expect(monitor.session).toMatchObject({ state: 'none', problem: { kind: 'package-missing' } });
    server.requests = [];
    kernel.emit({ kind: 'busy', requestId: '1' });
    await pass(60_000);
    expect(server.requests).toEqual([]);
  });

  it('says that the server extension is missing when its routes are', async () => {
    const { monitor } = watch({}, host => (host.server.faults['*'] = 404));
    await pass(1000);
    expect(monitor.session?.problem?.remedy).toContain('jupyter server extension enable');
  });

  it('says that the versions differ when a reply has another format', async () => {
    const { monitor } = watch({}, host => (host.server.format = 2));
    await pass(1000);
    expect(monitor.session?.problem?.kind).toBe('version-mismatch');
  });
});

describe('cancelling', () => {
  it("sends the run's tag and its untagged jobs, and again while jobs go on", async () => {
    const { monitor, server, spark, run } = await oneOfFour();
    spark.jobs.unshift(job(1, 'RUNNING'));
    await pass(4000);
    monitor.cancel(monitor.runOf('a')!);
    expect(monitor.runOf('a')?.isCancelling).toBe(true);
    await pass(6000);
    const requests = server.requestsTo('cancel');
    expect(requests.length).toBeGreaterThan(1);
    expect(requests[0]).toMatchObject({
      url: 'kernels/k/sessions/s/cancel',
      body: { tag: 'sparkwatch-a', jobs: [1] }
    });

    spark.jobs = [job(1, 'FAILED'), job(0, 'FAILED', OF_A)];
    spark.stages = [stage(0, 'FAILED', 4, { failureReason: 'Job 0 cancelled' })];
    run('a', 0, 11_000, { outcome: 'error', cancelled: true });
    await pass(2000);
    server.requests = [];
    await pass(10_000);
    expect(monitor.runOf('a')?.state).toBe('cancelled');
    expect(server.requestsTo('cancel')).toEqual([]);
  });

  it.each<[Fault, string]>([
    ['cut', 'The run could not be cancelled (Jupyter unreachable).'],
    [403, 'The run could not be cancelled (not permitted).']
  ])('says why it failed with %j, and leaves the run going', async (fault, cause) => {
    const { monitor, server } = await oneOfFour();
    server.faults.cancel = fault;
    monitor.cancel(monitor.runOf('a')!);
    await pass(1000);
    expect(monitor.runOf('a')).toMatchObject({
      state: 'running',
      isCancelling: false,
      problem: undefined,
      cancelProblem: { cause }
    });
  });
});

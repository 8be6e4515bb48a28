import { InspectionReader } from '../../src/monitor/inspection/inspection-reader';
import { job, stage, T0, task } from '../support/spark-rows';
import { OF_A, pass, useFakeClock, watch } from '../support/stand-in-host';

useFakeClock();

/** Cells `a` and `b` have each run a job of one stage, with two tasks and with three. */
async function twoRuns() {
  const watched = watch();
  const { monitor, spark, run } = watched;
  spark.jobs = [
    job(1, 'SUCCEEDED', { stageIds: [1], jobTags: ['sparkwatch-b'] }),
    job(0, 'SUCCEEDED', OF_A)
  ];
  spark.stages = [3, 2].map(count => {
    const id = count - 2;
    spark.tasks[`${id}/0`] = Array.from({ length: count }, (_, n) => task(10 * id + n, 0, 100));
    return stage(id, 'COMPLETE', count, { numCompleteTasks: count, numCompletedIndices: count });
  });
  run('a', 0, 200);
  run('b', 300, 500);
  await pass(2000);
  const session = monitor.activity!.currentSession!;
  const killAfterAsking = jest.fn(async (_what, _id, kill: () => Promise<void>) => kill());
  const readerOf = (cellId?: string) =>
    new InspectionReader(monitor, session, cellId, killAfterAsking);
  return { ...watched, readerOf, killAfterAsking };
}

describe('the live inspector', () => {
  it("has one cell's jobs and tasks, or those of the whole application", async () => {
    const { readerOf } = await twoRuns();
    const tasksIn = async (cellId?: string) =>
      (await readerOf(cellId).read()).recording.stages.map(each => each.tasks.size);
    expect([await tasksIn('a'), await tasksIn('b'), await tasksIn()]).toEqual([[2], [3], [3, 2]]);
  });

  it('knows when each cell ran', async () => {
    const { readerOf } = await twoRuns();
    expect((await readerOf().read()).recording.cells).toEqual([
      { label: 'Cell no. 1', start: T0, end: T0 + 200 },
      { label: 'Cell no. 2', start: T0 + 300, end: T0 + 500 }
    ]);
  });

  it('asks nothing and gives the same object until something has changed', async () => {
    const { host, server, readerOf } = await twoRuns();
    const reader = readerOf('a');
    const first = await reader.read();
    server.requests = [];
    expect(await reader.read()).toBe(first);
    expect(server.requests).toEqual([]);
    host.set({ spillFloorMB: 1 });
    expect((await reader.read()).thresholds.spillFloorMB).toBe(1);
  });

  it('keeps what it had read, and has no controls, once the kernel has died', async () => {
    const { kernel, readerOf } = await twoRuns();
    const reader = readerOf();
    await reader.read();
    kernel.emit({ kind: 'dead' });
    const { recording, session } = await reader.read();
    expect(session).toBeUndefined();
    expect(recording.jobs).toHaveLength(2);
    expect(recording.problems).toEqual([expect.stringContaining('The session has ended')]);
  });

  it('has the host ask before it kills, and sends each request to its route', async () => {
    const { server, readerOf, killAfterAsking } = await twoRuns();
    const controls = (await readerOf().read()).session!;
    server.requests = [];
    controls.kill('task', 7);
    await controls.readLog('driver');
    await controls.readLog('1', 'a b&c');
    await controls.readFirstPart('/data/x.csv');
    expect(killAfterAsking).toHaveBeenCalledWith('task', 7, expect.any(Function));
    expect(server.requests.map(({ url, body }) => [url, body])).toEqual([
      ['kernels/k/sessions/s/kill/task', { id: 7 }],
      ['kernels/k/sessions/s/log', undefined],
      ['kernels/k/sessions/s/executor-log?executor=1&name=a%20b%26c', undefined],
      ['kernels/k/sessions/s/first-part', { path: '/data/x.csv' }]
    ]);
  });

  it('opens on Diagnosis once for a run that asks for it, and stays closed afterwards', async () => {
    const { monitor, spark, run } = watch();
    spark.jobs = [job(0, 'RUNNING', OF_A)];
    run('a', 0, undefined, { diagnose: true });
    await pass(1000);
    expect(monitor.inspectionOf('a')).toMatchObject({
      isWhole: false,
      place: { tab: 'Diagnosis' }
    });
    monitor.inspect('a');
    await pass(5000);
    expect(monitor.inspectionOf('a')).toBeUndefined();
  });
});

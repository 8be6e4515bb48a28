import { activeStage, job, stage, task } from '../support/spark-rows';
import { OF_A, pass, StandInKernel, useFakeClock, watch } from '../support/stand-in-host';

useFakeClock();

/** Cell `a` has ended, and cell `b` is running. */
async function oneEndedOneGoing() {
  const watched = watch();
  watched.spark.jobs = [
    job(1, 'RUNNING', { jobTags: ['sparkwatch-b'] }),
    job(0, 'SUCCEEDED', OF_A)
  ];
  watched.run('a', -1000, -500);
  watched.run('b', 0);
  await pass(1000);
  return watched;
}

describe('a run and its session', () => {
  it('go from starting, through running, to succeeded and stopped', async () => {
    const { monitor, server, spark, run } = watch({ state: 'starting', readable: false });
    const states: unknown[] = [];
    monitor.runChanged.connect((_, { after }) => states.push(after?.state));
    run('a', 0);
    await pass(3000);
    expect(monitor.session?.state).toBe('starting');
    expect(monitor.runOf('a')?.stall?.kind).toBe('starting');

    Object.assign(server.sessions[0], { state: 'running', readable: true });
    spark.tasks['0/0'] = [task(0, 3000), task(1, 3000)];
    spark.jobs = [job(0, 'RUNNING', OF_A)];
    spark.stages = [activeStage(0, 2, spark.tasks['0/0'])];
    run('a', 0);
    await pass(1000);
    expect(monitor.session).toMatchObject({ state: 'busy', resources: { cores: 2 } });
    expect(monitor.activeRuns).toMatchObject([{ cores: { busy: 2, total: 2 } }]);

    // Spark stops before the job's end was read, so that comes from the kernel's final record.
    const record = {
      jobs: [job(0, 'SUCCEEDED', OF_A)],
      stages: [stage(0, 'COMPLETE', 2, { numCompleteTasks: 2, numCompletedIndices: 2 })],
      executors: spark.executors
    };
    server.replies.final = () => ({ record });
    server.faults.read = { kind: 'unreachable' };
    Object.assign(server.sessions[0], { state: 'stopped', has_final_record: true });
    run('a', 0, 4000);
    await pass(1000);
    expect(monitor.session?.state).toBe('stopped');
    expect(monitor.runOf('a')).toMatchObject({ progress: { done: 2 }, problem: undefined });
    expect([...new Set(states)]).toEqual(['waiting', 'running', 'succeeded']);
  });

  it('has no time left until a task has finished', async () => {
    const { monitor, spark, run } = watch();
    const show = (tasks: ReturnType<typeof task>[]) => {
      spark.tasks['0/0'] = tasks;
      spark.stages = [activeStage(0, 200, tasks)];
    };
    spark.jobs = [job(0, 'RUNNING', OF_A)];
    show([task(0, 0), task(1, 0)]);
    run('a', 0);
    await pass(4000);
    expect(monitor.runOf('a')).toMatchObject({ cores: { busy: 2 }, timeLeft: undefined });
    show([task(0, 0, 4000), task(1, 0, 4000), task(2, 4000), task(3, 4000)]);
    await pass(1000);
    expect(monitor.runOf('a')?.timeLeft?.ms).toBeGreaterThan(300_000);
  });

  it('is dismissed with its outputs only once it has ended', async () => {
    const { monitor } = await oneEndedOneGoing();
    monitor.resetCell('a');
    monitor.resetCell('b');
    await pass(1000);
    expect([monitor.runOf('a'), monitor.runOf('b')?.state]).toEqual([undefined, 'running']);
  });

  it('is started again in the kernel, under the cell that asked', () => {
    const { monitor, kernel } = watch();
    monitor.startSession('b');
    expect(kernel.execute.mock.calls).toEqual([['%sparkwatch start', 'b']]);
  });
});

describe('folding', () => {
  it('on "auto" unfolds a run that has lasted some seconds, until it ends', async () => {
    const { monitor, host, spark, run } = await oneEndedOneGoing();
    host.set({ folding: 'auto' });
    const isUnfolded = () => monitor.isUnfolded(monitor.runOf('b')!);
    expect(isUnfolded()).toBe(false);
    await pass(4000);
    expect(isUnfolded()).toBe(true);
    spark.jobs[0].status = 'SUCCEEDED';
    run('b', 0, 5000);
    await pass(1000);
    expect(isUnfolded()).toBe(false);
  });

  it("keeps a person's choice for the cell's next run, whatever the setting", async () => {
    const { monitor, host, spark, run } = await oneEndedOneGoing();
    host.set({ folding: 'unfolded' });
    monitor.toggleDetails(monitor.runOf('a')!);
    spark.jobs.unshift(job(2, 'SUCCEEDED', { jobTags: ['sparkwatch-again'] }));
    run('a', 900, 1000, { id: 'again', tag: 'sparkwatch-again' });
    await pass(4000);
    expect(monitor.runOf('a')?.jobIds).toEqual([2]);
    expect(['a', 'b'].map(id => monitor.isUnfolded(monitor.runOf(id)!))).toEqual([false, true]);
  });
});

describe("the kernel's life", () => {
  it('a restart ends the run that was going, keeps the others, and loads the companion', async () => {
    const { monitor, kernel, server } = await oneEndedOneGoing();
    kernel.emit({ kind: 'restarting' });
    kernel.emit({ kind: 'restarted' });
    // The old process has left its description behind.
    server.revision++;
    await pass(1000);
    expect(kernel.loads).toBe(2);
    expect(monitor.runOf('a')?.state).toBe('succeeded');
    expect(monitor.runOf('b')).toMatchObject({ isActive: false, problem: { kind: 'kernel-gone' } });
    expect(monitor.session?.state).toBe('none');

    Object.assign(server, { process: 'second', runs: [] });
    server.spark.jobs = [];
    kernel.emit({ kind: 'busy', requestId: '1' });
    await pass(1000);
    expect(monitor.session?.state).toBe('idle');
  });

  it.each(['crashed', 'dead'] as const)('a kernel that is %s fails its run', async kind => {
    const { monitor, kernel } = await oneEndedOneGoing();
    kernel.emit({ kind });
    await pass(1000);
    expect(monitor.runOf('b')).toMatchObject({ state: 'failed', problem: { kind: 'kernel-gone' } });
  });

  it('a connection that is back forgets the cells whose end it has missed', async () => {
    const { kernel, server } = watch();
    await pass(1000);
    kernel.emit({ kind: 'busy', requestId: 'missed' });
    kernel.emit({ kind: 'connected' });
    await pass(2000);
    server.requests = [];
    await pass(60_000);
    // Once every 15 s, as when the kernel is idle, and not once a second.
    expect(server.requestsTo('description')).toHaveLength(4);
  });

  it('another kernel is followed in place of the first', async () => {
    const { monitor, host, kernel, server } = await oneEndedOneGoing();
    host.kernel = new StandInKernel('other');
    Object.assign(server, { process: 'second', runs: [], requests: [] });
    host.kernelChanged.emit();
    await pass(1000);
    expect(kernel.listeners.size).toBe(0);
    expect(new Set(server.requests.map(({ url }) => url.split(/[/?]/)[1]))).toEqual(
      new Set(['other'])
    );

    host.kernel = undefined;
    host.kernelChanged.emit();
    expect(monitor.session).toBeUndefined();
  });
});

describe('the host', () => {
  it('switches the monitor off, so that it shows and asks nothing, and on again', async () => {
    const { monitor, host, server } = await oneEndedOneGoing();
    host.set({ enabled: false });
    server.requests = [];
    await pass(60_000);
    expect([monitor.session, monitor.runOf('b'), server.requests]).toEqual([
      undefined,
      undefined,
      []
    ]);
    host.set({ enabled: true });
    await pass(1000);
    expect([monitor.runOf('a')?.state, monitor.runOf('b')?.state]).toEqual([
      'succeeded',
      'running'
    ]);
  });

  it('has Spark read at most twice a second while the notebook is out of sight', async () => {
    const { host, server } = await oneEndedOneGoing();
    const pollsIn2Seconds = async () => {
      server.requests = [];
      await pass(2000);
      return server.requestsTo('read').filter(({ url }) => url.includes('active')).length;
    };
    expect(await pollsIn2Seconds()).toBeGreaterThan(10);
    host.isVisible = false;
    expect(await pollsIn2Seconds()).toBeLessThanOrEqual(4);
  });
});

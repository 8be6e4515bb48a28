import { notesOf, remarkOn } from '../../src/analysis/run/run-words';
import { usage } from '../../src/analysis/run/usage';
import type { IRunEntry, ISessionEntry } from '../../src/gateway/description';
import { activeStage, at, job, stage, T0, task } from '../support/spark-rows';
import { OF_A, pass, useFakeClock, watch } from '../support/stand-in-host';

useFakeClock();

describe('watching a kernel', () => {
  it('makes at most one request in 5 s at rest, of the server and of Spark', async () => {
    const { server, spark, run } = watch();
    spark.jobs = [job(0, 'SUCCEEDED', OF_A)];
    run('a', 0, 10);
    await pass(2000);
    [server.requests, spark.asked] = [[], []];
    await pass(300_000);
    expect(server.requests.length).toBeGreaterThan(0);
    expect(Math.max(server.requests.length, spark.asked.length)).toBeLessThanOrEqual(60);
  });

  it('reads the description once a second while short cells race, and shows each of them', async () => {
    const { monitor, server, spark, run } = watch();
    for (let id = 0; id < 200; id++) {
      run(`${id}`, 100 * id);
      spark.jobs.unshift(job(id, 'SUCCEEDED', { jobTags: [`sparkwatch-${id}`] }));
      await pass(80);
      run(`${id}`, 100 * id, 100 * id + 80);
      await pass(20);
    }
    // Twenty seconds, and the first few cells one by one.
    expect(server.requestsTo('description').length).toBeLessThan(20 + 15);
    await pass(2500);
    for (let id = 0; id < 200; id++) {
      expect(monitor.runOf(`${id}`)).toMatchObject({ state: 'succeeded', jobIds: [id] });
    }
  });

  it('reads it once a second while plain cells race, and soon notices the Spark cell after them', async () => {
    const { monitor, kernel, server, spark, run } = watch();
    for (let cell = 0; cell < 500; cell++) {
      kernel.emit({ kind: 'busy', requestId: `${cell}` });
      await pass(15);
      kernel.emit({ kind: 'idle', requestId: `${cell}` });
      await pass(5);
    }
    expect(server.requestsTo('description').length).toBeLessThanOrEqual(10 + 1);
    run('a', 10_000);
    spark.jobs = [job(0, 'RUNNING', OF_A)];
    await pass(400);
    expect(monitor.runOf('a')).toMatchObject({ isActive: true, jobIds: [0] });
  });

  it('does not end a run before Spark has reported every job that the kernel counted', async () => {
    const { monitor, spark, run } = watch();
    spark.jobs = [job(0, 'SUCCEEDED', OF_A)];
    run('a', 0, 0, { uses: [{ session_id: 's', first_job: 0, end_job: 2 }] });
    await pass(1000);
    expect(monitor.runOf('a')?.state).toBe('running');
    spark.jobs.unshift(job(1, 'SUCCEEDED', OF_A));
    await pass(600);
    expect(monitor.runOf('a')).toMatchObject({ state: 'succeeded', jobIds: [0, 1] });
  });

  it("places untagged jobs by time, and a stream's batches with the cell that started it", async () => {
    const { monitor, spark, run } = watch();
    const batch = (n: number) => ({
      jobGroup: 'q',
      description: `\nid = i\nrunId = q\nbatch = ${n}`
    });
    const submitted = [[50], [150, batch(0)], [250], [260, batch(1)], [900]] as const;
    spark.jobs = submitted
      .map(([ms, fields], id) => job(id, 'SUCCEEDED', { submissionTime: at(ms), ...fields }))
      .reverse();
    run('a', 0, 100, { queries: [{ run_id: 'q', active: false }] });
    run('b', 200, 300);
    await pass(5000);
    expect([monitor.runOf('a')?.jobIds, monitor.runOf('b')?.jobIds]).toEqual([[0, 1, 3], [2]]);
  });

  it('succeeds at 100% when Spark itself cancels a stage that the query did not need', async () => {
    const { monitor, spark, run } = watch();
    spark.jobs = [job(1, 'SUCCEEDED', { ...OF_A, stageIds: [1] }), job(0, 'FAILED', OF_A)];
    spark.stages = [
      stage(1, 'COMPLETE', 1),
      stage(0, 'FAILED', 9, { numCompletedIndices: 2, failureReason: 'Job 0 cancelled' })
    ];
    run('a', 0, 10);
    await pass(1000);
    expect(monitor.runOf('a')).toMatchObject({
      state: 'succeeded',
      progress: { done: 3, total: 3 }
    });
  });

  it("ages tasks by the driver's clock when that is five minutes ahead", async () => {
    const ahead = 300_000;
    const { monitor, server, spark, run } = watch({ kind: 'connect' });
    server.driverAheadMs = ahead;
    spark.tasks['0/0'] = [task(0, ahead), task(1, ahead, 1000)];
    spark.jobs = [
      job(0, 'RUNNING', {
        stageIds: [0],
        jobTags: ['SparkConnect_SessionTag_User_a_b_Session_c_Tag_sparkwatch-a']
      })
    ];
    spark.stages = [activeStage(0, 2, spark.tasks['0/0'])];
    run('a', 0);
    await pass(21_000);
    expect(monitor.runOf('a')?.findings[0].lostMs).toBeGreaterThan(18_500);
    expect(monitor.runOf('a')?.findings[0].lostMs).toBeLessThanOrEqual(20_000);
  });

  it('marks the figures as stale when Spark stops answering', async () => {
    const { monitor, server, spark, run } = watch();
    spark.jobs = [job(0, 'RUNNING', OF_A)];
    run('a', 0);
    await pass(1000);
    server.answerMs = 60_000;
    await pass(12_000);
    expect(monitor.runOf('a')).toMatchObject({ state: 'running', problem: { kind: 'timeout' } });
  });

  it('estimates the time left, and charts the cores, from the tasks so far', async () => {
    const { monitor, spark, run } = watch();
    // Ten tasks of 2 s on two cores take 10 s, of which 3 s have passed.
    spark.tasks['0/0'] = [task(0, 0, 2000), task(1, 0, 2000), task(2, 2000), task(3, 2000)];
    spark.jobs = [job(0, 'RUNNING', OF_A)];
    spark.stages = [activeStage(0, 10, spark.tasks['0/0'])];
    jest.setSystemTime(T0 + 3000);
    run('a', 0);
    await pass(10);
    const { timeLeft, parts } = monitor.runOf('a')!;
    expect(timeLeft?.ms).toBeCloseTo(7000, -2);
    expect(timeLeft?.isLowerBound).toBe(false);
    const { application } = parts[0].session;
    const points = usage(
      [{ application, attempts: application.attempts(0), clockOffset: 0 }],
      T0,
      T0 + 3000
    );
    expect(points.filter(point => point.tasks !== 2 || point.slots !== 2)).toEqual([]);
  });

  it('shows no run that ended long ago as going, while a reloaded page reads Spark', async () => {
    const { monitor, server, spark, run } = watch();
    spark.jobs = [job(0, 'SUCCEEDED', OF_A)];
    server.answerMs = 60_000;
    run('a', -90_000, -30_000);
    await pass(1000);
    expect(monitor.runOf('a')).toBeUndefined();
  });

  it("keeps showing a run that ends before a new driver's first answer", async () => {
    const { monitor, server, run } = watch();
    server.answerMs = 8000;
    run('a', 0);
    await pass(4000);
    run('a', 0, 4000);
    await pass(1000);
    expect(monitor.runOf('a')).toMatchObject({ state: 'waiting', stall: { kind: 'connecting' } });
  });

  it("keeps a thread's run going between its jobs, however long they were", async () => {
    const { monitor, spark, run } = watch();
    spark.jobs = [job(0, 'RUNNING', OF_A)];
    run('a', 0, 10, { background: true });
    await pass(60_000);
    spark.jobs = [job(0, 'SUCCEEDED', { ...OF_A, completionTime: at(60_000) })];
    await pass(1200);
    expect(monitor.runOf('a')?.state).toBe('running');
    spark.jobs.unshift(job(1, 'SUCCEEDED', { ...OF_A, completionTime: at(61_200) }));
    await pass(4000);
    expect(monitor.runOf('a')).toMatchObject({ state: 'succeeded', jobIds: [0, 1] });
  });

  it('lets no late reply revive the run of a kernel that has died', async () => {
    const { monitor, kernel, server, spark, run } = watch();
    spark.jobs = [job(0, 'RUNNING', OF_A)];
    run('a', 0);
    await pass(1000);
    server.answerMs = 500;
    await pass(200);
    kernel.emit({ kind: 'dead' });
    await pass(5000);
    expect(monitor.runOf('a')).toMatchObject({ state: 'failed', problem: { kind: 'kernel-gone' } });
  });

  it('leaves no timer behind', async () => {
    const { monitor, run } = watch();
    run('a', 0);
    await pass(1000);
    monitor.dispose();
    await pass(1);
    expect(jest.getTimerCount()).toBe(0);
  });
});

describe('watching a Livy session', () => {
  const livy = { endpoint: {}, client: 'sparkmagic', id: '3', phase: '' } as ISessionEntry['livy'];
  const using = (id: string, state: string, from: number, to?: number, progress = 0) => {
    const times = { started: T0 + from, completed: to === undefined ? null : T0 + to };
    const statements = [{ id, state, progress, error: null, ...times }];
    return {
      uses: [{ session_id: 's', first_job: null, end_job: null, statements }]
    } as Partial<IRunEntry>;
  };

  it("places jobs by their statement, and leaves another client's alone", async () => {
    const { monitor, spark, run } = watch({ kind: 'livy', livy });
    const batch = (n: number) => ({
      jobGroup: 'q',
      description: `\nid = i\nrunId = q\nbatch = ${n}`
    });
    const submitted = [
      [50, { jobGroup: '7' }],
      [60, { jobGroup: 'mine' }],
      [150, batch(0)],
      [210, { jobGroup: '8' }],
      [220, { jobGroup: 'theirs' }],
      [260, { jobGroup: '9' }],
      [270, batch(1)]
    ] as const;
    spark.jobs = submitted
      .map(([time, fields], id) => job(id, 'SUCCEEDED', { submissionTime: at(time), ...fields }))
      .reverse();
    run('a', 0, 100, using('7', 'succeeded', 10, 90));
    // Its statement had to wait for another client's.
    run('b', 200, 300, using('9', 'succeeded', 250, 290));
    await pass(2000);
    expect([monitor.runOf('a')?.jobIds, monitor.runOf('b')?.jobIds]).toEqual([[0, 1, 2, 6], [5]]);
  });

  it('shows an interrupted cell as cancelling for as long as its code runs on', async () => {
    const { monitor, run } = watch({ kind: 'livy', livy });
    run('a', 0, 0, { outcome: 'interrupted', ...using('1', 'cancelling', 0) });
    await pass(60_000);
    expect(monitor.runOf('a')).toMatchObject({ isActive: true, isCancelling: true });
    run('a', 0, 0, { outcome: 'interrupted', ...using('1', 'cancelled', 0, 60_000) });
    await pass(3000);
    expect(monitor.runOf('a')?.state).toBe('cancelled');
  });

  it("falls back on Livy's progress, says why only while it matters, and warns of a timeout", async () => {
    const facts = { livy: { ...livy!, expires_at: T0 + 600_000 }, readable: false };
    const { monitor, run } = watch({ kind: 'livy', ui_problem: 'out-of-reach', ...facts });
    run('a', 0, undefined, using('1', 'running', 0, undefined, 0.4));
    await pass(4000);
    expect(monitor.runOf('a')).toMatchObject({
      state: 'running',
      livyProgress: { done: 40 },
      problem: { kind: 'ui-out-of-reach' },
      expiresInMs: undefined
    });
    await pass(300_000);
    expect(monitor.runOf('a')?.expiresInMs).toBeLessThan(300_000);
    run('a', 0, 304_000, using('1', 'succeeded', 0, 304_000));
    await pass(1000);
    expect(monitor.runOf('a')).toMatchObject({ livyProgress: { done: 100 }, problem: undefined });
  });

  it('places a job without a group in a statement without times, as Lighter has them', async () => {
    const { monitor, spark, run } = watch({ kind: 'livy', livy });
    const statements = [{ id: 'a-guid', state: 'running', started: null, completed: null }];
    const uses = [{ session_id: 's', first_job: null, end_job: null, statements }];
    spark.jobs = [job(0, 'RUNNING', { submissionTime: at(50), jobGroup: undefined })];
    run('a', 0, undefined, { uses } as Partial<IRunEntry>);
    await pass(1000);
    expect(monitor.runOf('a')?.jobIds).toEqual([0]);
  });

  it('says under a running cell why Livy keeps it waiting', async () => {
    const fault = 'fabric limits how often it is asked (HTTP 429), and wants a pause of 55 s.';
    const { monitor, run } = watch({ kind: 'livy', livy: { ...livy!, fault } });
    run('a', 0, undefined, using('1', 'running', 0));
    await pass(4000);
    expect(remarkOn(monitor.runOf('a')!)).toBe('Waiting for Livy');
    expect(notesOf(monitor.runOf('a')!).problem?.cause).toBe(fault);
  });

  it("blames a session's end only on the runs that it cut short", async () => {
    const ending = { kind: 'expired', cause: '', log: '' } as const;
    const { monitor, run } = watch({ kind: 'livy', livy, state: 'stopped', ending });
    run('a', 0, 9000, using('1', 'succeeded', 0, 9000));
    run('b', 9000, 9900, { outcome: 'error', ...using('2', 'running', 9000) });
    await pass(1000);
    expect(monitor.runOf('a')?.problem).toBeUndefined();
    expect(monitor.runOf('b')).toMatchObject({
      state: 'failed',
      problem: { kind: 'session-expired' }
    });
  });
});

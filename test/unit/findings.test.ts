import { DEFAULT_THRESHOLDS } from '../../src/analysis/findings/thresholds';
import { findingsOf, inLog } from '../support/findings';
import { ListedSpark, type Row } from '../support/recorded-spark';
import { activeStage, at, job, stage, T0, task } from '../support/spark-rows';

function whileRunning(numTasks: number, tasks: Row[], ms: number) {
  const spark = new ListedSpark();
  spark.time = T0 + ms;
  spark.jobs = [job(0, 'RUNNING', { stageIds: [0] })];
  spark.stages = [activeStage(0, numTasks, tasks)];
  spark.tasks['0/0'] = tasks;
  return findingsOf(spark);
}

const reading = (bytesRead: number) => ({ taskMetrics: { inputMetrics: { bytesRead } } });

describe('findings in recorded applications', () => {
  it('finds the planted large partition, which cost little', async () => {
    expect(await findingsOf(ListedSpark.recorded('data-skew'))).toEqual([
      expect.objectContaining({
        kind: 'data-skew',
        severity: 'info',
        stageId: 4,
        taskId: 25,
        executorId: '1',
        message: expect.stringContaining('Task 25 read 22 MB; the median is 1.4 MB.')
      })
    ]);
  });

  it('finds the planted slow task', async () => {
    expect(await findingsOf(ListedSpark.recorded('time-skew'))).toEqual([
      expect.objectContaining({ kind: 'time-skew', severity: 'warning', stageId: 3, taskId: 17 })
    ]);
  });

  it.each([
    'healthy',
    'healthy-3.5',
    'data-skew-aqe',
    'spill',
    'io-3.5',
    'io-4',
    'streaming',
    'what-if-4'
  ])('finds no skew in %s', async name => {
    const found = await findingsOf(ListedSpark.recorded(name));
    expect(found.filter(each => each.kind.endsWith('skew'))).toEqual([]);
  });
});

// The ids are those that the logs' README gives for what was planted.
describe('findings in logs', () => {
  const failures = (executorId: string, taskId: number) => [
    {
      kind: 'task-failures',
      severity: 'error',
      stageId: 5,
      taskId: 21,
      message: expect.stringContaining('planted: bad row')
    },
    {
      kind: 'task-failures',
      severity: 'error',
      stageId: 3,
      taskId: 16,
      advice: expect.stringContaining('line 37 of failures.py')
    },
    { kind: 'task-failures', severity: 'info', stageId: 2, taskId: 10 },
    {
      kind: 'executor-lost',
      stageId: 8,
      executorId,
      taskId,
      message: expect.stringContaining('failed to fetch')
    }
  ];
  const io = (small: number, ...crosses: number[]) => [
    { kind: 'small-files', sqlId: small, message: expect.stringContaining('200 files') },
    ...crosses.map(sqlId => ({
      kind: 'cartesian-join',
      sqlId,
      message: expect.stringContaining('500,000 pairs')
    })),
    { kind: 'repeated-scan', stageId: 12 }
  ];

  it.each(
    Object.entries({
      'data-skew': [
        {
          kind: 'data-skew',
          stageId: 4,
          taskId: 25,
          executorId: '1',
          message: expect.stringContaining('SortMergeJoin')
        }
      ],
      'data-skew-aqe': [{ kind: 'broadcast-candidate', severity: 'info' }],
      'time-skew': [{ kind: 'time-skew', stageId: 3, taskId: 17, executorId: '0' }],
      'slow-executor': [{ kind: 'slow-executor', stageId: 3, executorId: '1' }],
      spill: [{ kind: 'spill', stageId: 1, message: expect.stringMatching(/88 MB.*235 MB/) }],
      'tiny-tasks': [{ kind: 'too-many-partitions', stageId: 0 }],
      speculation: [{ kind: 'time-skew', severity: 'info', stageId: 2, taskId: 11 }],
      'failures-3.5': failures('1', 42),
      'failures-4': failures('0', 41),
      'io-3.5': io(7, 18, 17),
      'io-4': io(8, 20, 19),
      healthy: [],
      'healthy-3.5': [],
      'dynamic-allocation-3.5': [],
      'dynamic-allocation-4': [],
      streaming: [],
      'what-if-1': [],
      'what-if-8': []
    })
  )('%s has what was planted, and nothing else', async (name, planted) => {
    expect(await inLog(name)).toMatchObject(planted);
  });

  it('proposes nothing that is set already, or that the version lacks', async () => {
    const set = (recording: Row) =>
      recording.environment.sparkProperties.push(['spark.speculation', 'True']);
    expect((await inLog('slow-executor'))[0].changes).toEqual([
      { key: 'spark.speculation', from: 'false', to: 'true' }
    ]);
    expect((await inLog('slow-executor', set))[0].changes).toBeUndefined();
    const asOld = (recording: Row) => (recording.application.attempts[0].appSparkVersion = '2.4.8');
    expect((await inLog('data-skew', asOld))[0].advice).not.toContain('spark.');
  });
});

describe('findings about executors', () => {
  const executor = (id: string, fields: Row = {}) => ({
    id,
    totalCores: 2,
    maxTasks: 2,
    addTime: at(-900_000),
    ...fields
  });
  const afterOneTask = (executors: Row[], fields: Row = {}) => {
    const spark = new ListedSpark();
    spark.time = T0 + 2000;
    spark.executors = executors;
    spark.jobs = [job(0, 'SUCCEEDED', { stageIds: [0], completionTime: at(2000) })];
    spark.tasks['0/0'] = [task(0, 0, 2000, fields)];
    spark.stages = [
      stage(0, 'COMPLETE', 1, {
        numCompleteTasks: 1,
        firstTaskLaunchedTime: at(0),
        completionTime: at(2000)
      })
    ];
    return spark;
  };

  it("tells a container's limit from the heap, in YARN's words and in those of Kubernetes", async () => {
    for (const removeReason of [
      'Container killed by YARN for exceeding physical memory limits. 9.1 GB of 8.8 GB physical memory used.',
      'The executor with id 1 exited with exit code 137(SIGKILL, possible container OOM).'
    ]) {
      const spark = afterOneTask([
        executor('0'),
        executor('1', { removeTime: at(1000), removeReason })
      ]);
      expect(
        await findingsOf(spark, { settings: { 'spark.executor.memory': '8g' } })
      ).toMatchObject([
        {
          kind: 'memory-pressure',
          executorId: '1',
          changes: [{ key: 'spark.executor.memoryOverhead', to: `${2 * 819}m` }]
        }
      ]);
    }
  });

  it.each([
    { 'spark.executor.memoryOverheadFactor': '0.25' },
    { 'spark.yarn.executor.memoryOverhead': '2048' },
    { 'spark.master': 'k8s://https://cluster', 'spark.kubernetes.memoryOverheadFactor': '0.25' }
  ])('doubles the 2g of overhead that Spark gives a heap of 8g with %j', async given => {
    const removeReason =
      'The executor with id 1 exited with exit code 137(SIGKILL, possible container OOM).';
    const spark = afterOneTask([
      executor('0'),
      executor('1', { removeTime: at(1000), removeReason })
    ]);
    const settings = { 'spark.executor.memory': '8g', ...given };
    expect(await findingsOf(spark, { settings })).toMatchObject([
      { changes: [{ key: 'spark.executor.memoryOverhead', to: '4g' }] }
    ]);
  });

  it("counts a notebook's pause as idle time for the application, and not under the next cell", async () => {
    const spark = afterOneTask([executor('0'), executor('1')]);
    expect(await findingsOf(spark)).toEqual([]);
    expect(await findingsOf(spark, { start: T0 - 900_000, isWhole: true })).toMatchObject([
      { kind: 'idle-executors' }
    ]);
  });

  it('takes an executor that YARN released on request for no loss', async () => {
    const removeReason = 'Container container_1 exited from explicit termination request.';
    const spark = afterOneTask([
      executor('0'),
      executor('1', { removeTime: at(1000), removeReason })
    ]);
    expect(await findingsOf(spark)).toEqual([]);
  });

  it.each([
    ['java.lang.OutOfMemoryError: Java heap space', 'memory-pressure'],
    ['java.lang.OutOfMemoryError: unable to create native thread', 'task-failures'],
    ['torch.cuda.OutOfMemoryError: CUDA out of memory.', 'task-failures']
  ])('takes "%s" for %s', async (errorMessage, kind) => {
    const spark = afterOneTask([executor('0')], { status: 'FAILED', errorMessage });
    expect(await findingsOf(spark)).toMatchObject([{ kind }]);
  });

  it("counts a wait behind another run's job, and not behind its own", async () => {
    const spark = afterOneTask([executor('0')]);
    spark.time = T0 + 60_000;
    spark.jobs = [
      job(1, 'SUCCEEDED', { stageIds: [0], submissionTime: at(-50_000), completionTime: at(2000) }),
      job(0, 'SUCCEEDED', { stageIds: [], submissionTime: at(-50_000), completionTime: at(0) })
    ];
    expect(await findingsOf(spark)).toEqual([]);
    expect(await findingsOf(spark, { isWhole: true })).toMatchObject([
      { kind: 'waiting-for-resources', lostMs: 50_000 }
    ]);
  });

  it('leaves out a kind that is muted', async () => {
    const spark = afterOneTask([
      executor('0'),
      executor('1', { removeTime: at(1000), removeReason: 'worker lost' })
    ]);
    const thresholds = { ...DEFAULT_THRESHOLDS, mutedFindings: ['executor-lost'] };
    expect([(await findingsOf(spark)).length, await findingsOf(spark, { thresholds })]).toEqual([
      1,
      []
    ]);
  });
});

describe('findings in a running stage', () => {
  const finished = [1, 2, 3].map(id => task(id, 1000 * (id - 1), 1000, reading(1e6)));

  it('counts the time lost from when the other tasks ended', async () => {
    const [finding] = await whileRunning(4, [task(0, 0), ...finished], 15_000);
    expect(finding).toMatchObject({ kind: 'time-skew', lostMs: 12_000 });
    expect(finding.message).toBe(
      'Stage 0 is waiting for one task. Task 0 has run for 15 s; the median is 1 s. 12 s lost so far.'
    );
  });

  it('calls a task that is both large and slow data skew, once', async () => {
    const found = await whileRunning(
      4,
      [task(0, 0, undefined, reading(50e6)), ...finished],
      15_000
    );
    expect(found).toMatchObject([{ kind: 'data-skew', lostMs: 12_000, severity: 'warning' }]);
  });

  it('finds both a large task and a slow one, when the stage waits for both, and they share its 15 s', async () => {
    const tasks = [task(0, 0, undefined, reading(50e6)), ...finished, task(4, 0)];
    expect(await whileRunning(5, tasks, 15_000)).toMatchObject([
      { kind: 'data-skew', taskId: 0, lostMs: 7500 },
      { kind: 'time-skew', taskId: 4, lostMs: 7500 }
    ]);
  });

  it('is silent under the floor', async () => {
    expect(await whileRunning(4, [task(0, 0), ...finished], 9_900)).toEqual([]);
  });

  it('is silent while other tasks still queue, since nothing is held up', async () => {
    expect(await whileRunning(6, [task(0, 0), ...finished, task(4, 14_500)], 15_000)).toEqual([]);
  });

  it('is silent until half of the tasks have finished', async () => {
    const tasks = [task(0, 0, 100), task(1, 0), task(2, 0), task(3, 0)];
    expect(await whileRunning(4, tasks, 60_000)).toEqual([]);
  });

  it('ignores a slow task once its speculative copy has won', async () => {
    const tasks = [task(0, 0), ...finished, task(4, 3000, 1000, { index: 0 })];
    expect(await whileRunning(4, tasks, 15_000)).toEqual([]);
  });
});

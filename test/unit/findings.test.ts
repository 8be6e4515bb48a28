import { findAll } from '../../src/analysis/findings';
import { describeRecordings, follow, ListedSpark, type Row } from '../support/recorded-spark';
import { activeStage, job, T0, task } from '../support/spark-rows';

const thresholds = { dataSkew: { factor: 3, floor: 10e6 }, timeSkew: { factor: 3, floor: 10_000 } };

async function findingsOf(spark: ListedSpark) {
  const application = await follow(spark).poll();
  const stageIds = new Set([...application.jobs.values()].flatMap(each => each.stageIds));
  const attempts = [...stageIds].flatMap(id => application.attempts(id));
  return findAll({ attempts, now: spark.time, thresholds });
}

function whileRunning(numTasks: number, tasks: Row[], ms: number) {
  const spark = new ListedSpark();
  spark.time = T0 + ms;
  spark.jobs = [job(0, 'RUNNING', { stageIds: [0] })];
  spark.stages = [activeStage(0, numTasks, tasks)];
  spark.tasks['0/0'] = tasks;
  return findingsOf(spark);
}

const reading = (bytesRead: number) => ({ taskMetrics: { inputMetrics: { bytesRead } } });

describeRecordings('findings in recorded applications', () => {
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
    expect(await findingsOf(ListedSpark.recorded(name))).toEqual([]);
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

  it('finds both a large task and a slow one, when the stage waits for both', async () => {
    const tasks = [task(0, 0, undefined, reading(50e6)), ...finished, task(4, 0)];
    expect(await whileRunning(5, tasks, 15_000)).toMatchObject([
      { kind: 'data-skew', taskId: 0, lostMs: 12_000 },
      { kind: 'time-skew', taskId: 4, lostMs: 12_000 }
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

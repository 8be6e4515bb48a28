import { whileWorking } from '../../src/monitor/polling/pace';
import { follow, ListedSpark } from '../support/recorded-spark';
import { activeStage, at, job, stage, task } from '../support/spark-rows';

function succeeded(from: number, to: number) {
  return Array.from({ length: to - from }, (_, offset) => job(to - 1 - offset, 'SUCCEEDED'));
}

describe('reading jobs', () => {
  it('costs the same after 900 jobs as after 9', async () => {
    const cost = async (history: number) => {
      const spark = new ListedSpark();
      const { poll } = follow(spark);
      spark.jobs = succeeded(0, history);
      await poll();
      spark.jobs.unshift(job(history, 'RUNNING'));
      [spark.asked, spark.rowsSent] = [[], 0];
      expect((await poll(true)).runningJobs).toHaveLength(1);
      return [spark.asked.length, spark.rowsSent];
    };
    expect(await cost(900)).toEqual(await cost(9));
  });

  it.each([1, 2, 3, 7, 8, 9, 50])(
    'finds %d jobs that came and went between two polls',
    async count => {
      const spark = new ListedSpark();
      const { poll } = follow(spark);
      await poll();
      spark.jobs = succeeded(0, count);
      expect((await poll()).jobs.size).toBe(count);
    }
  );

  it('looks past an id that Spark never reports, and does not call it dropped', async () => {
    const spark = new ListedSpark();
    const { poll } = follow(spark);
    await poll();
    spark.jobs = succeeded(3, 4);
    const application = await poll(true);
    expect([...application.jobs.keys()]).toEqual([3]);
    expect(application.droppedJobIds.size).toBe(0);
  });

  // Threads take their job ids first and queue for the scheduler afterwards, in either order.
  it.each([
    ['asking for ids', 1000],
    ['reading the whole list', 100]
  ])('finds a job that Spark reports after one with a higher id, when %s', async (_, retained) => {
    const spark = new ListedSpark();
    const { application, source, poll } = follow(spark, { retained });
    await poll();
    spark.jobs = [job(1, 'SUCCEEDED')];
    await poll();
    expect(source.hasSeenJobs(0, 2)).toBe(false);
    spark.jobs = succeeded(0, 2);
    await source.read('idle');
    expect([...application.jobs.keys()].sort()).toEqual([0, 1]);
    expect(source.hasSeenJobs(0, 2)).toBe(true);
  });

  it('finds a late job in a burst, though Spark keeps nearly as many jobs as it may', async () => {
    const spark = new ListedSpark();
    const { application, source, poll } = follow(spark);
    spark.jobs = succeeded(0, 850);
    await poll();
    spark.jobs = succeeded(0, 900).filter(each => each.jobId !== 898);
    await poll();
    expect(source.hasSeenJobs(850, 900)).toBe(false);
    spark.jobs = succeeded(0, 900);
    await poll();
    expect([application.jobs.size, application.droppedJobIds.size]).toEqual([900, 0]);
  });

  it('does not wait for jobs that Spark has evicted', async () => {
    const spark = new ListedSpark();
    const { source, poll } = follow(spark, { retained: 10 });
    spark.jobs = succeeded(22, 32);
    await poll();
    expect(source.hasSeenJobs(0, 32)).toBe(true);
  });

  it('stops asking for an id that Spark has still not reported after some seconds', async () => {
    const spark = new ListedSpark();
    const { source, poll } = follow(spark);
    await poll();
    spark.jobs = [job(1, 'SUCCEEDED')];
    await poll();
    const later = jest.spyOn(performance, 'now').mockReturnValue(performance.now() + 60_000);
    await poll();
    later.mockRestore();
    spark.asked = [];
    await source.read('idle');
    expect(spark.asked.filter(path => path.startsWith('jobs'))).toEqual(['jobs/2']);
  });

  it('notices that Spark evicted jobs it had not read, and keeps those it had', async () => {
    const spark = new ListedSpark();
    const { poll } = follow(spark, { retained: 200 });
    spark.jobs = succeeded(0, 10);
    await poll();
    spark.jobs = succeeded(30, 220);
    const application = await poll(true);
    expect(application.jobs.size).toBe(200);
    expect([...application.droppedJobIds]).toEqual(
      succeeded(10, 30)
        .map(each => each.jobId)
        .reverse()
    );
  });

  it("keeps nothing of other clients' jobs but how many stages they run", async () => {
    const spark = new ListedSpark();
    const of = (who: string) => [`SparkConnect_OperationTag_User__Session_${who}_Operation_1`];
    spark.jobs = [
      job(1, 'RUNNING', { stageIds: [1], jobTags: of('me') }),
      job(0, 'RUNNING', { stageIds: [0], jobTags: of('you') })
    ];
    spark.stages = [stage(1, 'ACTIVE', 1), stage(0, 'ACTIVE', 1)];
    const application = await follow(spark, { clientId: 'me' }).poll();
    expect([...application.jobs.keys()]).toEqual([1]);
    expect([application.attempts(0), application.otherClientsStages]).toEqual([[], 1]);
  });

  it("rejects JSON that is not Spark's", async () => {
    const spark = new ListedSpark();
    spark.jobs = [{ message: 'Please log in' }];
    await expect(follow(spark).poll()).rejects.toThrow(TypeError);
  });
});

describe('reading tasks', () => {
  it("counts running tasks from their rows, while Spark's counters lag", async () => {
    const spark = new ListedSpark();
    spark.jobs = [job(0, 'RUNNING', { stageIds: [0] })];
    spark.stages = [stage(0, 'ACTIVE', 8, { numActiveTasks: 0, numCompletedIndices: 0 })];
    spark.tasks['0/0'] = [task(0, 0, 5), task(1, 0), task(2, 5)];
    const [attempt] = (await follow(spark).poll()).attempts(0);
    expect([attempt.running, attempt.donePartitions]).toEqual([2, 1]);
  });

  it('sees a task end with one request, before Spark has written its counters', async () => {
    const spark = new ListedSpark();
    const { application, source, poll } = follow(spark);
    spark.tasks['0/0'] = [task(0, 0), task(1, 0)];
    spark.jobs = [job(0, 'RUNNING', { stageIds: [0] })];
    spark.stages = [activeStage(0, 8, spark.tasks['0/0'])];
    await poll();
    spark.tasks['0/0'] = [task(0, 0), task(1, 0, 50), task(2, 50)];
    spark.asked = [];
    await source.read('working');
    const [attempt] = application.attempts(0);
    expect([attempt.donePartitions, attempt.running, spark.asked.length]).toEqual([1, 2, 1]);
  });

  it('counts the last tasks of a racing stage, which Spark leaves out of its counters', async () => {
    const spark = new ListedSpark();
    const tasks = (spark.tasks['0/0'] = Array.from({ length: 1000 }, (_, id) => task(id, 0, 5)));
    tasks[0] = task(0, 0);
    spark.jobs = [job(0, 'RUNNING', { stageIds: [0] })];
    spark.stages = [activeStage(0, 1000, tasks.slice(0, 970))];
    const [attempt] = (await follow(spark).poll()).attempts(0);
    expect([attempt.running, attempt.donePartitions]).toEqual([1, 999]);
  });

  it.each([
    [30, true],
    [5000, false]
  ])(
    'with %d new tasks a poll, reads few rows and keeps the straggler',
    async (step, hasEveryTask) => {
      const spark = new ListedSpark();
      const { application, poll } = follow(spark);
      const tasks = (spark.tasks['0/0'] = [task(0, 0)]);
      spark.jobs = [job(0, 'RUNNING', { stageIds: [0] })];
      for (let round = 0; round < 10; round++) {
        tasks.push(...Array.from({ length: step }, (_, n) => task(1 + round * step + n, 0, 10)));
        spark.stages = [activeStage(0, 10 * step + 1, tasks)];
        spark.time += 1000;
        spark.rowsSent = 0;
        await poll();
        expect(spark.rowsSent).toBeLessThan(250);
      }
      tasks[0] = task(0, 0, 60_000);
      spark.stages = [
        { ...activeStage(0, tasks.length, tasks), status: 'COMPLETE', completionTime: at(60_000) }
      ];
      spark.jobs[0].status = 'SUCCEEDED';
      spark.time += 1000;
      await poll();
      const [attempt] = application.attempts(0);
      expect(attempt.tasks.get(0)).toMatchObject({ status: 'SUCCESS', duration: 60_000 });
      expect(attempt.hasEveryTask).toBe(hasEveryTask);
    }
  );
});

describe('the pace', () => {
  const settings = { fastestPollMs: 80, idlePollSeconds: 15 };
  const calm = { taskRate: 3, quietMs: 0, answerMs: 10, isInView: true, hasJobs: true };

  it('is the fastest while a person could notice', () => {
    expect(whileWorking(calm, settings)).toBe(80);
  });

  it('slows sooner while a cell runs no job, but still notices the next one within 0.6 s', () => {
    const pauses = (hasJobs: boolean) =>
      [50, 300, 2000].map(quietMs => whileWorking({ ...calm, quietMs, hasJobs }, settings));
    expect(pauses(true)).toEqual([80, 80, 80]);
    expect(pauses(false)).toEqual([80, 300, 600]);
  });

  it.each([{ taskRate: 1000 }, { quietMs: 60_000 }, { answerMs: 900 }, { isInView: false }])(
    'slows with %j',
    change => {
      expect(whileWorking({ ...calm, ...change }, settings)).toBeGreaterThanOrEqual(500);
    }
  );
});

import fc from 'fast-check';

import { jobProgress, overallProgress } from '../../src/analysis/run/progress';
import type { Application } from '../../src/model/application/application';
import { answer, follow, ListedSpark } from '../support/recorded-spark';
import { activeStage, at, job, stage, task } from '../support/spark-rows';

function progressOf(application: Application, ...jobIds: number[]) {
  return overallProgress(jobIds.map(id => jobProgress(application, application.jobs.get(id)!)));
}

describe('progress of recorded applications', () => {
  it.each([
    'healthy',
    'healthy-3.5',
    'data-skew-aqe',
    'speculation',
    'io-4',
    'streaming',
    'tiny-tasks'
  ])("ends each job of %s at the total of Spark's own bar", async name => {
    const application = await follow(ListedSpark.recorded(name)).poll();
    for (const { jobId, numTasks, numSkippedTasks } of answer(name, 'jobs')) {
      const total = numTasks - numSkippedTasks;
      expect(progressOf(application, jobId)).toMatchObject({ done: total, total });
    }
  });

  it.each(['failures-3.5', 'failures-4'])('counts partitions, not attempts, in %s', async name => {
    const application = await follow(ListedSpark.recorded(name)).poll();
    const planned = (id: number) => answer(name, 'jobs').find(each => each.jobId === id)!.numTasks;
    // A retried task, and stages that were run again after an executor died.
    for (const id of [1, 5]) {
      expect(progressOf(application, id)).toMatchObject({ done: planned(id), total: planned(id) });
    }
    // One of four partitions failed four times, and the two of the next stage never started.
    expect(progressOf(application, 2)).toEqual({
      done: 3,
      running: 0,
      failed: 1,
      waiting: 2,
      total: 6
    });
  });
});

describe('progress', () => {
  it('counts a stage that two jobs share once', async () => {
    const spark = new ListedSpark();
    spark.jobs = [job(1, 'RUNNING', { stageIds: [2, 0] }), job(0, 'RUNNING', { stageIds: [0, 1] })];
    spark.stages = [stage(2, 'PENDING', 3), stage(1, 'PENDING', 2), stage(0, 'ACTIVE', 10)];
    expect(progressOf(await follow(spark).poll(), 0, 1).total).toBe(15);
  });

  it('keeps a finished stage when a later job resets its row', async () => {
    const spark = new ListedSpark();
    const { poll } = follow(spark);
    spark.jobs = [job(0, 'RUNNING', { stageIds: [0, 1], numCompletedStages: 1 })];
    spark.stages = [stage(1, 'PENDING', 2), stage(0, 'COMPLETE', 4, { completionTime: at(5) })];
    await poll();
    spark.jobs[0].numFailedStages = 1;
    spark.stages[1] = stage(0, 'PENDING', 4);
    expect(progressOf(await poll(), 0)).toMatchObject({ done: 4, total: 6 });
  });

  it("falls back on a job's counters for stages that Spark has evicted", async () => {
    const spark = new ListedSpark();
    const counters = { numTasks: 12, numSkippedTasks: 5, numCompletedIndices: 7 };
    spark.jobs = [job(0, 'SUCCEEDED', { stageIds: [0, 1], ...counters })];
    expect(progressOf(await follow(spark).poll(), 0)).toMatchObject({ done: 7, total: 7 });
  });

  it('always adds up to the partitions, whatever their attempts did', async () => {
    const attempt = fc.record({
      index: fc.nat(5),
      status: fc.constantFrom('RUNNING', 'SUCCESS', 'FAILED', 'KILLED')
    });
    const property = fc.asyncProperty(fc.array(attempt, { maxLength: 30 }), async attempts => {
      const spark = new ListedSpark();
      spark.tasks['0/0'] = attempts.map((fields, id) => task(id, 0, 1, fields));
      spark.jobs = [job(0, 'RUNNING', { stageIds: [0] })];
      spark.stages = [activeStage(0, 6, spark.tasks['0/0'])];
      const { done, running, failed, waiting, total } = progressOf(await follow(spark).poll(), 0);
      expect(done).toBe(spark.stages[0].numCompletedIndices);
      expect(Math.min(running, failed, waiting)).toBeGreaterThanOrEqual(0);
      expect([done + running + failed + waiting, total]).toEqual([6, 6]);
    });
    await fc.assert(property, { seed: 1 });
  });
});

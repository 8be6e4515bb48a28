/** Runs and sessions as the monitor would summarize them, from Spark's answers. */

import { examineRun } from '../../../src/analysis/findings';
import { DEFAULT_THRESHOLDS } from '../../../src/analysis/findings/thresholds';
import { summarizeRun } from '../../../src/analysis/run/run-summary';
import { summarizeSession } from '../../../src/analysis/run/session-summary';
import { KernelActivity } from '../../../src/model/kernel/kernel-activity';
import type { IRun } from '../../../src/model/kernel/run';
import { type ISessionFacts, Session } from '../../../src/model/kernel/session';
import type { IProblem } from '../../../src/model/problems';
import { follow, ListedSpark } from '../../support/recorded-spark';
import { activeStage, job, T0, task } from '../../support/spark-rows';

const TAG = 'sparkwatch-cell-run';

export interface ISituation {
  facts?: Partial<ISessionFacts>;
  run?: Partial<IRun>;
  readProblem?: IProblem;
}

async function activityOf(spark: ListedSpark, { facts, readProblem }: ISituation) {
  const session = new Session({
    id: 'session',
    kind: 'classic',
    state: 'running',
    startedAt: spark.time - 65_000,
    uiUrl: 'http://127.0.0.1:4040',
    readable: true,
    retainedJobs: 1000,
    hasFinalRecord: false,
    requested: [],
    ...facts
  });
  const application = await follow(spark).poll(true);
  Object.assign(session, { application, hasBeenRead: true, readProblem });
  const activity = new KernelActivity('kernel');
  activity.sessions.set('session', session);
  return { activity, session };
}

export async function sessionOf(spark: ListedSpark, situation: ISituation = {}) {
  const { activity, session } = await activityOf(spark, situation);
  return {
    session: summarizeSession(activity, undefined, spark.time),
    workers: session.application.workers
  };
}

/** A run that began at T0, and to which all of Spark's jobs belong. */
export async function runOf(spark: ListedSpark, situation: ISituation = {}) {
  spark.jobs.forEach(each => (each.jobTags = [TAG]));
  const { activity, session } = await activityOf(spark, situation);
  const run: IRun = {
    id: 'run',
    cellId: 'cell',
    tag: TAG,
    startedAt: T0,
    background: false,
    queries: [],
    isCancelled: false,
    sessionUses: [{ sessionId: 'session', statements: [] }],
    ...situation.run
  };
  activity.runs = [run];
  if (run.endedAt) {
    session.settledRuns.add(run.id);
  }
  return summarizeRun(activity, run, spark.time, { thresholds: DEFAULT_THRESHOLDS, examineRun })!;
}

/** A cell that ran these jobs of a recorded application, from the first's start to the last's end. */
export function recordedRun(name: string, jobIds: number[], outcome: IRun['outcome'] = 'ok') {
  const spark = ListedSpark.recorded(name);
  spark.jobs = spark.jobs.filter(each => jobIds.includes(each.jobId));
  const times = (field: string) =>
    spark.jobs.map(each => Date.parse(each[field].replace('GMT', 'Z')));
  const startedAt = Math.min(...times('submissionTime'));
  return runOf(spark, {
    run: { startedAt, endedAt: Math.max(...times('completionTime')), outcome }
  });
}

/** Spark on two cores, 42 s into a job of four tasks: one is done, two run, and one waits. */
export function busySpark(): ListedSpark {
  const spark = new ListedSpark();
  spark.time = T0 + 42_000;
  spark.executors = [{ id: '0', isActive: true, totalCores: 2, maxTasks: 2 }];
  spark.tasks['0/0'] = [task(0, 0, 40_000), task(1, 0), task(2, 40_000)];
  spark.stages = [activeStage(0, 4, spark.tasks['0/0'])];
  spark.jobs = [job(0, 'RUNNING', { stageIds: [0] })];
  return spark;
}

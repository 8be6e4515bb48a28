/** The progress of stages, jobs and runs, as the progress bars show it. */

import type { Application } from '../../model/application/application';
import type { IJob } from '../../model/application/records';
import type { StageAttempt } from '../../model/application/stage-attempt';
import { highest, sum } from '../statistics';

/**
 * Counts partitions and not tasks, so that retries and speculative copies cannot exceed the total.
 * The first four fields add up to `total`.
 */
export interface IProgress {
  done: number;
  running: number;
  failed: number;
  waiting: number;
  total: number;
}

export interface IStageProgress extends IProgress {
  stageId: number;
  state: 'waiting' | 'running' | 'succeeded' | 'failed' | 'skipped';
  /** The attempts that ran for this job, oldest first. */
  attempts: StageAttempt[];
}

export interface IJobProgress extends IProgress {
  job: IJob;
  stages: IStageProgress[];
}

/**
 * A cache, since a stream or a loop has thousands of jobs that have ended and only one that
 * changes.
 */
const PROGRESS_CACHE = new WeakMap<IJob, { revision: number; progress: IJobProgress }>();

export function jobProgress(application: Application, job: IJob): IJobProgress {
  const revision = application.revisionOf(job.jobId);
  const known = PROGRESS_CACHE.get(job);
  if (known?.revision === revision && job.status !== 'RUNNING') {
    return known.progress;
  }
  const progress = countJob(application, job);
  PROGRESS_CACHE.set(job, { revision, progress });
  return progress;
}

function countJob(application: Application, job: IJob): IJobProgress {
  const known = job.stageIds.filter(stageId => application.attempts(stageId).length > 0);
  const stages = known.map(stageId => stageProgress(application, job, stageId));
  const progress = addUp(stages);
  if (known.length < job.stageIds.length) {
    // Spark evicted a stage before it was read. The job's own counters fill the gap.
    const done = Math.max(job.numCompletedIndices - progress.done, 0);
    const planned = job.status === 'SUCCEEDED' ? 0 : job.numTasks - job.numSkippedTasks;
    const waiting = Math.max(planned - progress.total - done, 0);
    progress.done += done;
    progress.waiting += waiting;
    progress.total += done + waiting;
  }
  return { ...progress, job, stages };
}

/** Jobs that run side by side can share a stage, which counts once. */
export function overallProgress(jobs: readonly IJobProgress[]): IProgress {
  const counted = new Set(distinctStages(jobs));
  const repeats = jobs.flatMap(job => job.stages).filter(stage => !counted.has(stage));
  const all = addUp(jobs);
  const twice = addUp(repeats);
  return fromEach(key => all[key] - twice[key]);
}

/**
 * Each stage once, without the skipped ones. A shared stage has the figures of the job that got
 * furthest.
 */
export function distinctStages(jobs: readonly IJobProgress[]): IStageProgress[] {
  const stages = new Map<number, IStageProgress>();
  for (const stage of jobs.flatMap(job => job.stages)) {
    if (stage.state !== 'skipped' && stage.done >= (stages.get(stage.stageId)?.done ?? 0)) {
      stages.set(stage.stageId, stage);
    }
  }
  return [...stages.values()];
}

export function addUp(parts: readonly IProgress[]): IProgress {
  return fromEach(key => sum(parts, part => part[key]));
}

function fromEach(count: (key: keyof IProgress) => number): IProgress {
  return {
    done: count('done'),
    running: count('running'),
    failed: count('failed'),
    waiting: count('waiting'),
    total: count('total')
  };
}

function stageProgress(application: Application, job: IJob, stageId: number): IStageProgress {
  const attempts = application.attempts(stageId).filter(attempt => ranFor(job, attempt));
  const latest = attempts.at(-1);
  const none = { stageId, attempts, done: 0, running: 0, failed: 0 };
  if (!latest) {
    const skipped = isSkipped(application, job, stageId);
    const total = skipped ? 0 : (application.attempts(stageId)[0]?.record.numTasks ?? 0);
    return { ...none, state: skipped ? 'skipped' : 'waiting', waiting: total, total };
  }
  const total = highest(attempts, attempt => attempt.record.numTasks);
  if (latest.record.status === 'COMPLETE' || job.status === 'SUCCEEDED') {
    return { ...none, state: 'succeeded', done: total, waiting: 0, total };
  }
  // A later attempt covers only what was missing; the rest of the stage is done.
  const left = Math.max(latest.record.numTasks - latest.donePartitions, 0);
  const isLive = job.status === 'RUNNING';
  const running = isLive ? Math.min(latest.running, left) : 0;
  const failed = Math.min(failedPartitions(latest), left - running);
  const state = !isLive ? 'failed' : latest.hasEnded ? 'waiting' : 'running';
  const waiting = left - running - failed;
  return { stageId, attempts, state, done: total - left, running, failed, waiting, total };
}

function ranFor(job: IJob, { record }: StageAttempt): boolean {
  return (
    record.status !== 'PENDING' &&
    record.status !== 'SKIPPED' &&
    (record.completionTime ?? Infinity) >= (job.submissionTime ?? 0) &&
    (record.submissionTime ?? 0) <= (job.completionTime ?? Infinity)
  );
}

/**
 * Whether a stage that has not run for a job is skipped. Spark's own status misleads: it lists a
 * skipped stage as pending until the job ends, and as skipped every stage that a failed job did not
 * reach. So this checks whether the stage's output exists already.
 */
function isSkipped(application: Application, job: IJob, stageId: number): boolean {
  const finalId = job.stageIds.at(-1) ?? stageId;
  if (job.status === 'SUCCEEDED' || job.status === 'UNKNOWN') {
    return true;
  }
  if (stageId === finalId) {
    return false;
  }
  const rddId = application.attempts(stageId)[0]?.record.rddId;
  return (
    (rddId !== undefined && application.stageThatComputed(rddId) !== undefined) ||
    application.attempts(finalId).some(attempt => ranFor(job, attempt))
  );
}

/** Partitions whose every attempt so far has failed. */
function failedPartitions(attempt: StageAttempt): number {
  if (attempt.record.numFailedTasks === 0 || attempt.tasks.size === 0) {
    return attempt.record.numFailedTasks;
  }
  const tasks = [...attempt.tasks];
  const failed = new Set(tasks.filter(task => task.status === 'FAILED').map(task => task.index));
  for (const task of tasks) {
    if (task.status === 'SUCCESS' || task.status === 'RUNNING') {
      failed.delete(task.index);
    }
  }
  return failed.size;
}

import type { IRunPart, KernelActivity } from '../model/kernel-activity';
import type { IJob } from '../model/records';
import type { IRun } from '../model/run';
import { type IFailure, jobFailure } from './root-cause';

export interface IRunEnd {
  state: 'succeeded' | 'failed' | 'cancelled';
  failure?: IFailure;
}

/** Between batches a query counts as alive for a few of its own intervals, and at least this. */
const LEAST_BATCH_GAP_MS = 3000;
const BATCH_GAPS = 2.5;

/** How a run ended, or undefined while its cell or any of its jobs is going. */
export function runEnd(
  activity: KernelActivity,
  run: IRun,
  parts: readonly IRunPart[],
  now: number
): IRunEnd | undefined {
  const failures = parts.flatMap(({ session, jobs }) =>
    jobs.flatMap(job => {
      const failure = jobFailure(session.application, job);
      return failure ? { job, ...failure } : [];
    })
  );
  const live = parts.filter(({ session }) => !session.isOver && !session.problem);
  if (live.some(({ jobs }) => jobs.some(isRunning))) {
    return undefined;
  }
  const cancellations = failures.filter(failure => failure.isCancellation);
  if (activity.cancelled.has(run.id) && cancellations.length) {
    return { state: 'cancelled' };
  }
  if (run.endedAt === undefined) {
    return activity.ending && { state: activity.ending === 'died' ? 'failed' : 'cancelled' };
  }
  if (live.some(part => !part.session.settledRuns.has(run.id))) {
    return undefined;
  }
  const failure = failures.findLast(each => !each.isCancellation);
  if (!failure && live.some(part => isStreaming(part, now))) {
    return undefined;
  }
  if (run.outcome === 'interrupted') {
    return { state: 'cancelled' };
  }
  if (failure) {
    return { state: 'failed', failure };
  }
  // Spark cancels jobs by itself too: a query stage that is no longer needed, a stream's last batch.
  const lastJob = parts.at(-1)?.jobs.at(-1);
  const wasCancelled = cancellations.some(
    ({ job }) => run.outcome === 'error' || (job === lastJob && job.streamingBatch === undefined)
  );
  const wasCutShort = parts.some(({ session, jobs }) => session.isOver && jobs.some(isRunning));
  if (wasCancelled || wasCutShort) {
    return { state: 'cancelled' };
  }
  if (run.outcome === 'error') {
    const cause = `The cell raised ${run.errorName ?? 'an error'}; no Spark job failed.`;
    return { state: 'failed', failure: live.length || lastJob ? { cause } : undefined };
  }
  return { state: 'succeeded' };
}

function isRunning(job: IJob): boolean {
  return job.status === 'RUNNING';
}

/** Spark's API does not say whether a query is active, so the rhythm of its batches has to. */
function isStreaming({ session, jobs }: IRunPart, now: number): boolean {
  const last = jobs.findLast(job => job.streamingBatch !== undefined);
  if (!last || last.status === 'FAILED') {
    return false;
  }
  const before = jobs.findLast(
    job => job.jobGroup === last.jobGroup && job.streamingBatch !== last.streamingBatch
  );
  const gap = (last.submissionTime ?? 0) - (before?.completionTime ?? Infinity);
  const quiet = now + session.clockOffset - (last.completionTime ?? 0);
  return quiet < Math.max(LEAST_BATCH_GAP_MS, BATCH_GAPS * gap);
}

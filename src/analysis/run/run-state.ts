/** Decides whether a run has ended, and whether it succeeded, failed or was cancelled. */

import {
  hasOpenStatement,
  hasRunningJob,
  type IRunPart,
  type KernelActivity
} from '../../model/kernel/kernel-activity';
import { type IRun, isStreaming } from '../../model/kernel/run';
import { type IFailure, isCancelledByPerson, jobFailure } from '../failures/root-cause';
import { endingThatFailed, failureOfCell } from './run-failure';

export interface IRunEnd {
  state: 'succeeded' | 'failed' | 'cancelled';
  failure?: IFailure;
}

/**
 * A thread that outlives its cell may pause this long between two jobs before the run counts as
 * ended.
 */
const THREAD_PAUSE_MS = 1500;

/** How a run ended, or undefined while its cell or any of its jobs is still running. */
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
  if (live.some(hasRunningJob) || parts.some(hasOpenStatement)) {
    return undefined;
  }
  const cancellations = failures.filter(failure => failure.isCancellation);
  if (activity.isCancelled(run) && cancellations.length) {
    return { state: 'cancelled' };
  }
  if (run.endedAt === undefined) {
    return activity.ending && { state: activity.ending === 'died' ? 'failed' : 'cancelled' };
  }
  if (live.some(part => !part.session.settledRuns.has(run.id))) {
    return undefined;
  }
  if (
    (isStreaming(run) && !activity.ending) ||
    live.some(part => isThreadPausing(run, part, now))
  ) {
    return undefined;
  }
  const failed = failures.filter(each => !each.isCancellation);
  const failure = failed.at(-1);
  // If no job was cancelled, a cancel request still counts if it ended the cell or a streaming
  // query.
  const hasWorked = run.outcome === 'error' || run.queries.length > 0;
  const statements = parts.flatMap(part => part.sessionUse.statements);
  if (
    run.outcome === 'interrupted' ||
    statements.some(statement => statement.state === 'cancelled') ||
    (activity.isCancelled(run) && hasWorked && !failure)
  ) {
    return { state: 'cancelled' };
  }
  const wasCutShort = parts.some(part => part.session.isOver && hasRunningJob(part));
  const byPerson = cancellations.filter(({ details = '' }) => isCancelledByPerson(details));
  if (run.outcome === 'error') {
    // Spark words it as a cancellation when its context ends by itself, too.
    const isShutDown = /SparkContext was shut down/.test(run.error?.text ?? '');
    const hasDied = parts.some(
      part => endingThatFailed(run, part) ?? (isShutDown && part.session.facts.state === 'running')
    );
    // An error with no text is that of a kernel with an earlier release.
    const wasCancelled = run.error
      ? isCancelledByPerson(run.error.text)
      : byPerson.length > 0 && !failure;
    if (wasCancelled && !hasDied) {
      return { state: 'cancelled' };
    }
    const isUnknown = wasCutShort && !run.error && !failure;
    return { state: 'failed', failure: isUnknown ? undefined : failureOfCell(run, parts, failed) };
  }
  if (failure) {
    return { state: 'failed', failure };
  }
  // Spark cancels the last batch of a stream that is stopped, which is no cancelled run.
  const lastJob = parts.at(-1)?.jobs.at(-1);
  const wasCancelled = byPerson.some(
    ({ job }) => job === lastJob && job.streamingBatch === undefined
  );
  return { state: wasCancelled || wasCutShort ? 'cancelled' : 'succeeded' };
}

function isThreadPausing(run: IRun, { session, jobs }: IRunPart, now: number): boolean {
  const lastEnd = (jobs.at(-1)?.completionTime ?? 0) - session.clockOffset;
  const outlivedCell = run.background && lastEnd > (run.endedAt ?? Infinity);
  return outlivedCell && now - lastEnd < THREAD_PAUSE_MS;
}

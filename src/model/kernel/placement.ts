/** Which run a job without a tag belongs to. */

import type { IJob } from '../application/records';
import type { IRun } from './run';

/** A query's first batch follows the statement that started it within this time. */
const FIRST_BATCH_MS = 10_000;

export type Placement = (job: IJob) => IRun | undefined;

/** The run during which it was submitted or, for a batch, that started its streaming query. */
export function placeByTime(runs: readonly IRun[], clockOffset: number): Placement {
  return job => {
    const time = (job.submissionTime ?? NaN) - clockOffset;
    return job.streamingBatch === undefined
      ? runs.findLast(run => run.startedAt <= time && time <= (run.endedAt ?? time))
      : runs.find(run => run.queries.some(query => query.runId === job.jobGroup));
  };
}

/**
 * Livy makes a statement's id the group of its jobs. A job in a group of the user's own goes to the
 * statement that was running, and a stream's batches to the one just before its first.
 * Jobs must be placed in the order of their ids.
 */
export function placeByStatement(
  runs: readonly IRun[],
  sessionId: string,
  clockOffset: number
): Placement {
  const statements = runs.flatMap(run =>
    run.sessionUses
      .filter(use => use.sessionId === sessionId)
      .flatMap(use => use.statements)
      .map(({ id, state, started, completed }) => ({
        run,
        id,
        from: state === 'waiting' ? Infinity : (started ?? run.startedAt + clockOffset),
        to: completed ?? (run.endedAt ?? Infinity) + clockOffset
      }))
  );
  const byGroup = new Map<string, IRun | undefined>(statements.map(({ id, run }) => [id, run]));
  return ({ jobGroup = '', submissionTime = NaN, streamingBatch }) => {
    // Any other statement is another client's, or that of a cell which has been run again.
    if (byGroup.has(jobGroup) || /^\d+$/.test(jobGroup)) {
      return byGroup.get(jobGroup);
    }
    const latest = statements.findLast(({ from }) => from <= submissionTime);
    const slack = streamingBatch === undefined ? 0 : FIRST_BATCH_MS;
    const run = latest && submissionTime <= latest.to + slack ? latest.run : undefined;
    if (streamingBatch !== undefined) {
      byGroup.set(jobGroup, run);
    }
    return run;
  };
}

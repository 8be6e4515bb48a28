/** Matches a job that has no tag to the run that started it. */

import type { IJob } from '../application/records';
import type { IRun } from './run';

/**
 * A streaming query's first batch starts within this time after the statement that began the query.
 */
const FIRST_BATCH_MS = 10_000;

export type Placement = (job: IJob) => IRun | undefined;

/**
 * Gives a job to the run during which it was submitted. A streaming batch goes to the run that
 * started its query.
 */
export function placeByTime(runs: readonly IRun[], clockOffset: number): Placement {
  return job => {
    const time = (job.submissionTime ?? NaN) - clockOffset;
    return job.streamingBatch === undefined
      ? runs.findLast(run => run.startedAt <= time && time <= (run.endedAt ?? time))
      : runs.find(run => run.queries.some(query => query.runId === job.jobGroup));
  };
}

/**
 * Livy uses a statement's id as the group of its jobs. A job in a group that the user set goes to
 * the statement that was running then. A stream's batches go to the statement just before the first
 * batch, so jobs must be placed in the order of their ids.
 */
export function placeByStatement(
  runs: readonly IRun[],
  sessionId: string,
  clockOffset: number
): Placement {
  const statements = runs.flatMap(run =>
    run.sessionUses
      .filter(sessionUse => sessionUse.sessionId === sessionId)
      .flatMap(sessionUse => sessionUse.statements)
      .map(({ id, state, started, completed }) => ({
        run,
        id,
        from: state === 'waiting' ? Infinity : (started ?? run.startedAt + clockOffset),
        to: completed ?? (run.endedAt ?? Infinity) + clockOffset
      }))
  );
  const byGroup = new Map<string, IRun | undefined>(statements.map(({ id, run }) => [id, run]));
  return ({ jobGroup = '', submissionTime = NaN, streamingBatch }) => {
    // A numeric group is a statement's id. If that statement is not known here, it belongs to
    // another client, or to an earlier run of a cell.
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

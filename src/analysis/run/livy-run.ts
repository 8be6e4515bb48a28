/**
 * What Livy itself says about a run: its progress when Spark cannot be read, its cancelling, and
 * the session's expiry.
 */

import { hasRunningJob, type IRunPart } from '../../model/kernel/kernel-activity';
import type { IProblem } from '../../model/problems';
import { type IRun, isUnfinished } from '../../model/kernel/run';
import type { ISessionFacts } from '../../model/kernel/session';
import type { IProgress } from './progress';

/**
 * Warn this long before a session expires: enough to save one's work, or to keep it alive with a
 * cell.
 */
const EXPIRY_WARNING_MS = 5 * 60_000;

/**
 * Livy's own progress, out of 100. It is used only if Spark cannot be read and has shown none of
 * the run's jobs.
 */
export function progressByLivy(
  part: IRunPart,
  trouble: IProblem | undefined
): IProgress | undefined {
  const statement = part.sessionUse.statements.at(-1);
  if (!statement || !trouble || part.jobs.length > 0 || trouble.log !== undefined) {
    return undefined;
  }
  // Livy reports 1 for a statement that has failed or was cancelled.
  const share = isUnfinished(statement) ? (statement.progress ?? 0) : 0;
  const done = statement.state === 'succeeded' ? 100 : Math.round(100 * share);
  return { done, running: 0, failed: 0, waiting: 100 - done, total: 100 };
}

export function isLivyCancelling({ sessionUse }: IRunPart): boolean {
  return sessionUse.statements.some(statement => statement.state === 'cancelling');
}

/** Whether a session that ended by itself had finished all of a run's work by then. */
export function hasOutlivedRun(run: IRun, part: IRunPart): boolean {
  const { session, sessionUse } = part;
  const isDone = sessionUse.statements.length > 0 && !sessionUse.statements.some(isUnfinished);
  // An error that the session's end had caused would have been told by `endingThatFailed`.
  const hasOwnError = session.facts.kind === 'classic' && run.error && !hasRunningJob(part);
  return session.problem?.log !== undefined && (isDone || run.outcome === 'ok' || !!hasOwnError);
}

/**
 * The time until Livy ends an idle session. Undefined unless that is known and near. `now` is on
 * the kernel's clock.
 */
export function timeToExpiry(facts: ISessionFacts, now: number): number | undefined {
  const left = (facts.livy?.expiresAt ?? Infinity) - now;
  return facts.state === 'running' && left < EXPIRY_WARNING_MS ? Math.max(left, 0) : undefined;
}

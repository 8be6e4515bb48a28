/** What Livy adds to a run, or has to stand in for. */

import type { IRunPart } from '../../model/kernel/kernel-activity';
import type { IProblem } from '../../model/problems';
import { type IRun, isUnfinished } from '../../model/kernel/run';
import type { ISessionFacts } from '../../model/kernel/session';
import type { IProgress } from './progress';

/** Long enough to save one's work, or to run a cell and so put it off. */
const EXPIRY_WARNING_MS = 5 * 60_000;

/** Undefined unless Spark cannot be read, and has shown none of the run's jobs. */
export function progressByLivy(
  part: IRunPart,
  trouble: IProblem | undefined
): IProgress | undefined {
  const statement = part.use.statements.at(-1);
  if (!statement || !trouble || part.jobs.length > 0 || trouble.log !== undefined) {
    return undefined;
  }
  // Livy reports 1 for a statement that has failed or was cancelled.
  const share = isUnfinished(statement) ? (statement.progress ?? 0) : 0;
  const done = statement.state === 'succeeded' ? 100 : Math.round(100 * share);
  return { done, running: 0, failed: 0, waiting: 100 - done, total: 100 };
}

export function isLivyCancelling({ use }: IRunPart): boolean {
  return use.statements.some(statement => statement.state === 'cancelling');
}

/** Whether a session that has ended by itself did so only after it had done all that a run asked. */
export function hasOutlivedRun(run: IRun, { session, use }: IRunPart): boolean {
  const isDone = use.statements.length > 0 && !use.statements.some(isUnfinished);
  return session.problem?.log !== undefined && (isDone || run.outcome === 'ok');
}

/** Undefined unless Livy's timeout is known, and near. `now` is on the kernel's clock. */
export function timeToExpiry(facts: ISessionFacts, now: number): number | undefined {
  const left = (facts.livy?.expiresAt ?? Infinity) - now;
  return facts.state === 'running' && left < EXPIRY_WARNING_MS ? Math.max(left, 0) : undefined;
}

import type { IRun } from './run';
import type { Session } from './session';
import type { IDriverSpan } from '../time-account';

/**
 * What a run's thread did, with times on the driver's clock. `now` is on the kernel's clock. The
 * kernel cannot sample code that Livy runs, so a Livy run has at most one span: the session's
 * start.
 */
export function driverSpansOf(
  run: IRun,
  { facts, clockOffset }: Session,
  now: number
): IDriverSpan[] {
  const end = (run.endedAt ?? now) + clockOffset;
  if (facts.kind === 'livy') {
    const sessionUse = run.sessionUses.find(each => each.sessionId === facts.id);
    const ready = facts.state === 'starting' ? end : sessionUse?.statements[0]?.started;
    const from = facts.startedAt + clockOffset;
    return facts.startedAt >= run.startedAt && ready ? [{ from, to: ready, part: 'startup' }] : [];
  }
  // While a cell runs, the kernel reports only changes of activity, so the last span lasts to the
  // end.
  return (run.sampled ?? []).map((span, place, all) => ({
    ...span,
    from: span.from + clockOffset,
    to: place === all.length - 1 ? end : span.to + clockOffset
  }));
}

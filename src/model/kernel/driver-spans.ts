import type { IRun } from './run';
import type { Session } from './session';
import type { IDriverSpan } from '../time-account';

/**
 * What a run's thread did, on the driver's clock. `now` is on the kernel's. Code that Livy runs is
 * out of the kernel's sight, so all that is known of it is when its session was starting.
 */
export function driverSpansOf(
  run: IRun,
  { facts, clockOffset }: Session,
  now: number
): IDriverSpan[] {
  const end = (run.endedAt ?? now) + clockOffset;
  if (facts.kind === 'livy') {
    const use = run.sessionUses.find(each => each.sessionId === facts.id);
    const ready = facts.state === 'starting' ? end : use?.statements[0]?.started;
    const from = facts.startedAt + clockOffset;
    return facts.startedAt >= run.startedAt && ready ? [{ from, to: ready, part: 'startup' }] : [];
  }
  // The kernel tells of a running cell only when its activity changes, so the last one goes on.
  return (run.sampled ?? []).map((span, place, all) => ({
    ...span,
    from: span.from + clockOffset,
    to: place === all.length - 1 ? end : span.to + clockOffset
  }));
}

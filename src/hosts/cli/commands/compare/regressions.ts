/** What `compare --fail-on` looks for. */

import { type IOutcome, mayBeHiddenByCause } from '../../../../analysis/compare/change';
import { formatDuration } from '../../../../analysis/format';

export const SLOWER = 'slower';
/** A short cell can take twice as long for no reason. */
const MIN_LOST_MS = 1000;

export interface IOutcomes {
  label: string;
  /** Undefined for work that is new. */
  before: IOutcome | undefined;
  after: IOutcome;
  /** Whether both times are those of finished work. */
  areTimesComparable: boolean;
}

/** A comparison in each form that the command needs. */
export interface ICompared {
  result: object;
  text: string;
  outcomes: IOutcomes[];
}

/** A sentence for each change that is among those to fail on. */
export function regressionsIn(
  outcomes: readonly IOutcomes[],
  failOn: readonly string[],
  slowerBy: number
): string[] {
  return outcomes.flatMap(({ label, before = { ms: 0, kinds: [] }, after, areTimesComparable }) => {
    const isSlower =
      areTimesComparable && after.ms >= slowerBy * before.ms && after.ms - before.ms >= MIN_LOST_MS;
    const newKinds = after.kinds.filter(
      kind =>
        failOn.includes(kind) && !before.kinds.includes(kind) && !mayBeHiddenByCause(kind, before)
    );
    const times = `${formatDuration(before.ms)} to ${formatDuration(after.ms)}`;
    return [
      ...(isSlower && failOn.includes(SLOWER) ? [`${label} is slower: ${times}.`] : []),
      ...(newKinds.length ? [`${label} has a new finding: ${newKinds.join(', ')}.`] : [])
    ];
  });
}

/** The difference between two runs of the same work, in one line. */

import type { SparkSettings } from '../../model/settings/spark-settings';
import { CAUSES_BY_SYMPTOM, FINDING_TITLES, type FindingKind } from '../findings/kinds';
import type { ISettingChange } from '../findings/rule';
import { formatDuration } from '../format';
import { defaultOf, isNamedInAdvice } from '../settings/spark-defaults';

/** How long a run took, and which kinds of finding it had. */
export interface IOutcome {
  ms: number;
  kinds: readonly FindingKind[];
}

/** Two runs of the same work can differ by this factor, or by this time, for no reason. */
const NOISE = { factor: 1.15, ms: 500 };
const MAX_SETTINGS_NAMED = 3;
const LONGEST_VALUE = 40;

/** Whether two times are so close that the difference may be noise. */
export function areAboutEqual(oneMs: number, otherMs: number): boolean {
  return ratioOf(oneMs, otherMs) < NOISE.factor || Math.abs(oneMs - otherMs) < NOISE.ms;
}

function ratioOf(oneMs: number, otherMs: number): number {
  return Math.max(oneMs, otherMs) / Math.max(Math.min(oneMs, otherMs), 1);
}

/** A setting that is not set counts as its default, where that is known. */
export function settingChanges(
  before: SparkSettings,
  after: SparkSettings,
  version: string | undefined
): ISettingChange[] {
  const keys = [...new Set([...Object.keys(before), ...Object.keys(after)])].sort();
  return keys
    .map(key => ({
      key,
      from: before[key] ?? defaultOf(key, version),
      to: after[key] ?? defaultOf(key, version)
    }))
    .filter(({ from, to }) => from !== to);
}

/**
 * Whether a kind of finding may be missing only because its cause was reported in its place. If so,
 * a comparison must not call it new or gone.
 */
export function mayBeHiddenByCause(kind: FindingKind, { kinds }: IOutcome): boolean {
  return !kinds.includes(kind) && kinds.some(each => CAUSES_BY_SYMPTOM[kind]?.includes(each));
}

/** Such as "2.4× faster, spill gone; spark.sql.shuffle.partitions went from 200 to 16". */
export function describeChange(
  before: IOutcome,
  after: IOutcome,
  changes: readonly ISettingChange[]
): string {
  const ratio = ratioOf(before.ms, after.ms);
  const speed = areAboutEqual(before.ms, after.ms)
    ? 'About as fast'
    : `${ratio.toFixed(ratio < 10 ? 1 : 0)}× ${after.ms < before.ms ? 'faster' : 'slower'}`;
  const kindsOnlyIn = (one: IOutcome, other: IOutcome, word: string): string[] =>
    one.kinds
      .filter(kind => !other.kinds.includes(kind) && !mayBeHiddenByCause(kind, other))
      .map(
        kind =>
          `${FINDING_TITLES[kind].replace(/^(?!Python)./, letter => letter.toLowerCase())} ${word}`
      );
  const effects = [
    `${speed} (${formatDuration(before.ms)} to ${formatDuration(after.ms)})`,
    ...kindsOnlyIn(before, after, 'gone'),
    ...kindsOnlyIn(after, before, 'new')
  ];
  const rank = (change: ISettingChange): number =>
    isLong(change) ? 2 : Number(!isNamedInAdvice(change.key));
  const causes = changes
    .toSorted((a, b) => rank(a) - rank(b))
    .slice(0, MAX_SETTINGS_NAMED)
    .map(describeSetting);
  const more = changes.length - causes.length;
  return [effects.join(', '), [...causes, ...(more ? [`and ${more} more`] : [])].join(', ')]
    .filter(Boolean)
    .join('; ');
}

function describeSetting(change: ISettingChange): string {
  const { key, from = 'unset', to = 'unset' } = change;
  return isLong(change) ? `${key} changed` : `${key} went from ${from} to ${to}`;
}

function isLong({ from = '', to = '' }: ISettingChange): boolean {
  return Math.max(from.length, to.length) > LONGEST_VALUE;
}

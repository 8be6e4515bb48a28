/** Sums, extremes, medians and groups of a list. */

import { selectByRank } from '../model/values/quantiles';

/**
 * The median as Spark computes it, without interpolation. Of exactly two values it takes the lower,
 * so that the higher can stand out as skewed.
 */
export function median(values: readonly number[]): number {
  const { length } = values;
  return selectByRank(
    new Float64Array(values),
    0,
    length - 1,
    length === 2 ? 0 : Math.floor(length / 2)
  );
}

export function sum<T>(items: readonly T[], value: (item: T) => number): number {
  return items.reduce((total, item) => total + value(item), 0);
}

/**
 * Returns a function that rounds the parts of a whole one by one. It carries each rounding error to
 * the next part, so that the rounded parts keep their sum.
 */
export function sumKeepingRounder(): (part: number) => number {
  let rest = 0;
  return part => {
    const rounded = Math.max(Math.round(part + rest), 0);
    rest += part - rounded;
    return rounded;
  };
}

/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<T, Key>(items: Iterable<T>, keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) {
      group.push(item);
    } else {
      groups.set(key, [item]);
    }
  }
  return groups;
}

/**
 * The highest value, or -Infinity for no items. Unlike `Math.max(...items)`, it works for very long
 * lists.
 */
export function highest<T>(items: readonly T[], value: (item: T) => number): number {
  return items.reduce((most, item) => Math.max(most, value(item)), -Infinity);
}

/** The lowest value, or Infinity for no items. */
export function lowest<T>(items: readonly T[], value: (item: T) => number): number {
  return items.reduce((least, item) => Math.min(least, value(item)), Infinity);
}

/**
 * Arithmetic on spans of time. A set of moments is a list of spans that are in order and do not
 * touch, which is what `merged` returns.
 */

import { sum } from '../statistics';

export type Span = readonly [from: number, to: number];

/** Converts the kernel's samples, or actions, to spans. */
export function spansOf(
  all: readonly ({ from: number; to: number } | { start: number; end: number })[]
): Span[] {
  return all.map(each => ('from' in each ? [each.from, each.to] : [each.start, each.end]));
}

/** Sorts spans, drops the empty ones, and joins those that touch or overlap. */
export function merged(spans: readonly Span[]): Span[] {
  const result: [number, number][] = [];
  for (const [from, to] of spans.filter(span => span[1] > span[0]).sort((a, b) => a[0] - b[0])) {
    const last = result.at(-1);
    if (last && from <= last[1]) {
      last[1] = Math.max(last[1], to);
    } else {
      result.push([from, to]);
    }
  }
  return result;
}

/** The moments of `spans` that are within `cover`, and those that are not. */
export function split(
  spans: readonly Span[],
  cover: readonly Span[]
): { within: Span[]; outside: Span[] } {
  const [within, outside]: [Span[], Span[]] = [[], []];
  let place = 0;
  for (const [start, end] of spans) {
    for (let from = start; from < end;) {
      while ((cover[place]?.[1] ?? Infinity) <= from) {
        place++;
      }
      const [coverFrom, coverTo] = cover[place] ?? [Infinity, Infinity];
      const to = Math.min(coverFrom > from ? coverFrom : coverTo, end);
      (coverFrom > from ? outside : within).push([from, to]);
      from = to;
    }
  }
  return { within, outside };
}

export function lengthOf(spans: readonly Span[]): number {
  return sum(spans, ([from, to]) => to - from);
}

/** How much of `spans` lies within `cover`. `spans` must be in order, while `cover` need not be. */
export function overlap(spans: readonly Span[], cover: readonly Span[]): number {
  return sum(merged(cover), ([from, to]) => {
    let total = 0;
    for (let place = firstEndingAfter(spans, from); (spans[place]?.[0] ?? to) < to; place++) {
      const [start = 0, end = 0] = spans[place] ?? [];
      total += Math.min(end, to) - Math.max(start, from);
    }
    return total;
  });
}

function firstEndingAfter(spans: readonly Span[], moment: number): number {
  let [low, high] = [0, spans.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    [low, high] = (spans[middle]?.[1] ?? 0) > moment ? [low, middle] : [middle + 1, high];
  }
  return low;
}

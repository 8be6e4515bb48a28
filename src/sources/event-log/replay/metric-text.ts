/** A SQL metric's values, as the text that Spark shows. */

import { withThousandsCommas } from '../../../model/values/digits';
import { selectByRank } from '../../../model/values/quantiles';

const HEADING = '(min, med, max (stageId: taskId))';
const UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB'];

const FORMATS: Partial<Record<string, (value: number) => string>> = {
  size: bytes,
  timing: duration,
  nsTiming: nanoseconds => duration(Math.floor(nanoseconds / 1e6)),
  average: tenths =>
    withThousandsCommas(Math.floor(tenths / 10)) + (tenths % 10 ? `.${tenths % 10}` : '')
};

/** `values` is reordered. `whereHighest` names the task with the highest. */
export function metricText(
  type: string,
  values: Float64Array,
  whereHighest: string
): { text: string; total: number } {
  // A metric that a task never set is -1, and an average 0.
  const least = type === 'sum' ? -Infinity : Number(type === 'average');
  let [count, total, lowest, highest] = [0, 0, Infinity, -Infinity];
  for (let place = 0; place < values.length; place++) {
    const value = values[place] ?? 0;
    if (value >= least) {
      values[count++] = value;
      total += value;
      lowest = value < lowest ? value : lowest;
      highest = value > highest ? value : highest;
    }
  }
  const format = Object.hasOwn(FORMATS, type) ? FORMATS[type] : undefined;
  if (!format || count <= 1) {
    // A connector's own kind of metric is worded by a class that only its cluster has.
    return {
      text: type === 'sum' ? withThousandsCommas(total) : (format?.(total) ?? 'N/A'),
      total
    };
  }
  const median =
    lowest === highest ? lowest : selectByRank(values, 0, count - 1, Math.floor(count / 2));
  const spread = `(${[lowest, median, highest].map(format).join(', ')} ${whereHighest})`;
  const text =
    type === 'average' ? `${HEADING}:\n${spread}` : `total ${HEADING}\n${format(total)} ${spread}`;
  return { text, total };
}

/** Spark takes the next unit from twice its size: 2047 KiB, and then 2.0 MiB. */
function bytes(size: number): string {
  const unit = Math.max(
    UNITS.findLastIndex((_, power) => size >= 2 * 1024 ** power),
    0
  );
  return `${(size / 1024 ** unit).toFixed(1)} ${UNITS[unit]}`;
}

/** Spark divides in single precision, which decides how a half is rounded. */
function duration(ms: number): string {
  const inUnits = (unit: number, digits: number): string =>
    Math.fround(Math.fround(ms) / unit).toFixed(digits);
  if (ms < 60_000) {
    return ms < 1000 ? `${ms} ms` : `${inUnits(1000, 1)} s`;
  }
  return ms < 3_600_000 ? `${inUnits(60_000, 1)} m` : `${inUnits(3_600_000, 2)} h`;
}

/** What the parts of the replay share in reading events and in counting. */

import { asNumber, asText, type Json } from '../../../model/values/json';
import { PEAKS } from '../task-event';

/** Throws, and so has the line counted as damaged, if it is missing. */
export function required(value: unknown): number {
  const number = asNumber(value);
  if (number === undefined) {
    throw new TypeError('An event lacks a number that Spark always writes');
  }
  return number;
}

export function accumulatorRow({ ID, Name, Update, Value }: Json): Json {
  const text = (value: unknown): string | undefined =>
    value === undefined || value === null ? undefined : (asText(value) ?? JSON.stringify(value));
  return { id: ID, name: Name, update: text(Update), value: text(Value) };
}

export function countUp(counts: Map<string, number>, key: string): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

/** The highest that each of an executor's metrics has been. */
export class Peaks {
  raise(values: ArrayLike<number>, from = 0): void {
    const peaks = (this._peaks ??= new Float64Array(PEAKS.length));
    for (let place = 0; place < peaks.length; place++) {
      const value = values[from + place] ?? 0;
      if (value > (peaks[place] ?? 0)) {
        peaks[place] = value;
      }
    }
  }

  include({ _peaks: peaks }: Peaks): void {
    if (peaks) {
      this.raise(peaks);
    }
  }

  /** Undefined until some have been reported. */
  row(): Partial<Record<string, number>> | undefined {
    const peaks = this._peaks;
    return peaks && Object.fromEntries(PEAKS.map((name, place) => [name, peaks[place]]));
  }

  private _peaks: Float64Array | undefined;
}

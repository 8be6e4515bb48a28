/** Which of a table's rows are shown, and in which order. Both are given as places in the rows. */

import type { CsvCell } from '../../analysis/inspection/csv';
import type { IColumn } from './columns';

const COLLATOR = new Intl.Collator('en', { numeric: true });

export function matching<T>(
  rows: readonly T[],
  columns: readonly IColumn<T>[],
  needle: string
): number[] {
  const searched = columns.filter(column => !column.unit);
  const places = rows.map((_, place) => place);
  const has = (row: T): boolean =>
    searched.some(({ value }) =>
      String(value(row) ?? '')
        .toLowerCase()
        .includes(needle)
    );
  return needle ? places.filter(place => has(rows[place] as T)) : places;
}

export function sorted<T>(
  rows: readonly T[],
  places: number[],
  column: IColumn<T> | undefined,
  isDescending = false
): number[] {
  if (!column) {
    return places;
  }
  const values = rows.map(column.value);
  const numbers = values.some(value => typeof value === 'string') ? ranksOf(values) : values;
  const sign = isDescending ? -1 : 1;
  const keys = new Float64Array(rows.length);
  numbers.forEach((value, place) => (keys[place] = sign * Number(value ?? -Number.MAX_VALUE)));
  if (
    !keys.every(key => Number.isInteger(key) && Number.isSafeInteger((key + sign) * keys.length))
  ) {
    return places.toSorted((a, b) => (keys[a] ?? 0) - (keys[b] ?? 0));
  }
  // With each place packed into its key, the platform sorts with no comparer, several times faster.
  const packed = new Float64Array(places.length);
  places.forEach((place, at) => (packed[at] = (keys[place] ?? 0) * keys.length + place));
  packed.sort();
  return places.map((_, at) => (((packed[at] ?? 0) % keys.length) + keys.length) % keys.length);
}

/** Collating is slow, and a long column has few distinct texts. */
function ranksOf(values: CsvCell[]): CsvCell[] {
  const distinct = [...new Set(values)].sort((a, b) =>
    COLLATOR.compare(String(a ?? ''), String(b ?? ''))
  );
  const ranks = new Map(distinct.map((value, rank) => [value, rank]));
  return values.map(value => ranks.get(value));
}

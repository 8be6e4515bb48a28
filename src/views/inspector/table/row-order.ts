/** Which of a table's rows are shown, and in which order. Both are lists of row indexes. */

import type { CsvCell } from '../../../analysis/inspection/csv';
import type { IColumn } from './columns';

const COLLATOR = new Intl.Collator('en', { numeric: true });

export function matchingIndexes<T>(
  rows: readonly T[],
  columns: readonly IColumn<T>[],
  needle: string
): number[] {
  const searched = columns.filter(column => !column.unit);
  const indexes = rows.map((_, index) => index);
  const has = (row: T): boolean =>
    searched.some(({ value }) =>
      String(value(row) ?? '')
        .toLowerCase()
        .includes(needle)
    );
  return needle ? indexes.filter(index => has(rows[index] as T)) : indexes;
}

export function sortedIndexes<T>(
  rows: readonly T[],
  indexes: number[],
  column: IColumn<T> | undefined,
  isDescending = false
): number[] {
  if (!column) {
    return indexes;
  }
  const values = rows.map(column.value);
  const numbers = values.some(value => typeof value === 'string') ? ranksOf(values) : values;
  const sign = isDescending ? -1 : 1;
  const keys = new Float64Array(rows.length);
  numbers.forEach((value, index) => (keys[index] = sign * Number(value ?? -Number.MAX_VALUE)));
  if (
    !keys.every(key => Number.isInteger(key) && Number.isSafeInteger((key + sign) * keys.length))
  ) {
    return indexes.toSorted((a, b) => (keys[a] ?? 0) - (keys[b] ?? 0));
  }
  // Each row's index is packed into its key. A typed array can then be sorted without a comparing
  // function, which is several times faster.
  const packed = new Float64Array(indexes.length);
  indexes.forEach((index, at) => (packed[at] = (keys[index] ?? 0) * keys.length + index));
  packed.sort();
  return indexes.map((_, at) => (((packed[at] ?? 0) % keys.length) + keys.length) % keys.length);
}

/** Collating is slow, so only the distinct texts are collated. A long column has few of them. */
function ranksOf(values: CsvCell[]): CsvCell[] {
  const distinct = [...new Set(values)].sort((a, b) =>
    COLLATOR.compare(String(a ?? ''), String(b ?? ''))
  );
  const ranks = new Map(distinct.map((value, rank) => [value, rank]));
  return values.map(value => ranks.get(value));
}

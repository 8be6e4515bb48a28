/** What a table's column is, and the columns that several tabs have. */

import React from 'react';

import { formatBytes, formatCount, formatDuration, formatShare } from '../../../analysis/format';
import type { CsvCell } from '../../../analysis/inspection/csv';
import type { TabName } from '../../../analysis/inspection/place';
import { Mark } from '../../controls/icons';
import { IdLinks } from '../navigation';

export const UNITS = {
  count: formatCount,
  bytes: (value: number): string => (value ? formatBytes(value) : ''),
  ms: formatDuration,
  share: formatShare,
  time: (value: number): string => new Date(value).toLocaleTimeString('en-GB')
};

export interface IColumn<T> {
  title: string;
  /** The value by which the table sorts and searches, and which it exports. */
  value: (row: T) => CsvCell;
  /** A column with a unit holds figures, and is not searched. */
  unit?: keyof typeof UNITS;
  render?: (row: T) => React.ReactNode;
}

export function idColumn<T>(
  title: string,
  tab: TabName,
  ids: (row: T) => readonly CsvCell[]
): IColumn<T> {
  const value = (row: T): CsvCell => (ids(row).length === 1 ? ids(row)[0] : ids(row).join(' '));
  return { title, value, render: row => <IdLinks tab={tab} ids={ids(row)} /> };
}

const MARKS: Partial<Record<string, React.ComponentProps<typeof Mark>['of']>> = {
  succeeded: 'succeeded',
  success: 'succeeded',
  complete: 'succeeded',
  completed: 'succeeded',
  running: 'running',
  active: 'running',
  failed: 'failed',
  killed: 'cancelled',
  removed: 'cancelled'
};

export function stateColumn<T>(state: (row: T) => unknown): IColumn<T> {
  const value = (row: T): string => String(state(row)).toLowerCase();
  return {
    title: 'State',
    value,
    render: row => (
      <span className="jp-Sparkwatch-state">
        <Mark of={MARKS[value(row)] ?? 'waiting'} /> {value(row)}
      </span>
    )
  };
}

export function renderCell<T>(column: IColumn<T>, row: T): React.ReactNode {
  if (column.render) {
    return column.render(row);
  }
  const value = column.value(row);
  if (typeof value === 'number') {
    return column.unit && Number.isFinite(value) ? UNITS[column.unit](value) : value;
  }
  const text = value?.slice(0, 400);
  return (
    <span className="jp-Sparkwatch-clipped" title={text}>
      {text}
    </span>
  );
}

/** The heading and the rows, with figures unrounded and times as ISO 8601. */
export function* exportedRows<T>(
  columns: readonly IColumn<T>[],
  rows: readonly T[]
): Iterable<CsvCell[]> {
  yield columns.map(({ title, unit }) =>
    unit === 'bytes' || unit === 'ms' ? `${title} (${unit})` : title
  );
  for (const row of rows) {
    yield columns.map(({ value, unit }) =>
      unit === 'time' && value(row) ? new Date(value(row) ?? 0).toJSON() : value(row)
    );
  }
}

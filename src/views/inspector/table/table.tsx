/** The inspector's table. It renders only the rows of one page, so it can hold 100,000 rows. */

import React, { useDeferredValue, useMemo, useState } from 'react';

import { formatCount } from '../../../analysis/format';
import { toDelimitedText } from '../../../analysis/inspection/csv';
import { Action } from '../../controls/action';
import { download } from '../download';
import { CopyButton } from '../../controls/copy-button';
import { exportedRows, type IColumn, renderCell } from './columns';
import { matchingIndexes, sortedIndexes } from './row-order';

const PAGE = 25;
/** Excel reads a CSV as UTF-8 only if it has a byte-order mark. */
const BOM = '\ufeff';

export interface ITableProps<T> {
  title: string;
  rows: readonly T[];
  columns: readonly IColumn<T>[];
  /** Why there are no rows, and what would bring some. */
  empty: string;
  /** What is shown below a row when it is unfolded. A row with no details cannot be unfolded. */
  details?: (row: T) => React.ReactNode;
  isOpenAtFirst?: boolean;
  pageSize?: number;
}

interface IOrder {
  /** The column's title. An index would not do, as columns come and go while an application runs. */
  column: string;
  isDescending: boolean;
}

export function Table<T>({
  title,
  rows,
  columns: all,
  empty,
  details,
  isOpenAtFirst,
  pageSize = PAGE
}: ITableProps<T>): React.JSX.Element {
  const columns = useMemo(() => all.filter(column => isFilled(column, rows)), [all, rows]);
  const [search, setSearch] = useState('');
  const [order, setOrder] = useState<IOrder>();
  const [wantedPage, setPage] = useState(0);
  const needle = useDeferredValue(search.trim().toLowerCase());
  const found = useMemo(() => matchingIndexes(rows, columns, needle), [rows, columns, needle]);
  const indexes = useMemo(
    () =>
      sortedIndexes(
        rows,
        found,
        columns.find(each => each.title === order?.column),
        order?.isDescending
      ),
    [rows, found, columns, order]
  );
  const page = Math.max(Math.min(wantedPage, Math.ceil(indexes.length / pageSize) - 1), 0);
  const text = (separator: ',' | '\t'): string =>
    toDelimitedText(
      exportedRows(
        all,
        indexes.map(index => rows[index] as T)
      ),
      separator
    );
  const sortBy = ({ title: column, unit }: IColumn<T>): void => {
    setOrder({
      column,
      isDescending: order?.column === column ? !order.isDescending : !!unit
    });
    setPage(0);
  };
  return (
    <section className="jp-Sparkwatch-table" aria-label={title}>
      <header>
        <h3>{title}</h3>
        {rows.length > 0 && (
          <>
            <input
              type="search"
              aria-label={`Search ${title}`}
              placeholder="Search"
              value={search}
              onChange={event => setSearch(event.target.value)}
            />
            <CopyButton text={() => text('\t')}>Copy all</CopyButton>
            <Action onClick={() => download(`${title}.csv`, [BOM, text(',')], 'text/csv')}>
              CSV
            </Action>
          </>
        )}
      </header>
      {indexes.length === 0 ? (
        <p className="jp-Sparkwatch-quiet">{rows.length ? 'Nothing matches.' : empty}</p>
      ) : (
        <div
          className="jp-Sparkwatch-scroller"
          style={{ '--sparkwatch-columns': columns.length } as React.CSSProperties}
        >
          <table>
            <thead>
              <tr>
                {details && <td />}
                {columns.map(column => (
                  <th
                    key={column.title}
                    scope="col"
                    data-figure={!!column.unit}
                    aria-sort={
                      order?.column === column.title
                        ? order.isDescending
                          ? 'descending'
                          : 'ascending'
                        : undefined
                    }
                  >
                    <button type="button" onClick={() => sortBy(column)}>
                      {column.title}
                    </button>
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {indexes.slice(page * pageSize, (page + 1) * pageSize).map(index => (
                <Row key={index} row={rows[index] as T} {...{ columns, details, isOpenAtFirst }} />
              ))}
            </tbody>
          </table>
        </div>
      )}
      {indexes.length > pageSize && (
        <Pager page={page} pageSize={pageSize} count={indexes.length} onPage={setPage} />
      )}
    </section>
  );
}

function Row<T>({
  row,
  columns,
  details,
  isOpenAtFirst = false
}: { row: T } & Pick<ITableProps<T>, 'columns' | 'details' | 'isOpenAtFirst'>): React.JSX.Element {
  const [isOpen, setOpen] = useState(isOpenAtFirst);
  const content = details?.(row);
  return (
    <>
      <tr>
        {details && (
          <td className="jp-Sparkwatch-unfold">
            {content && (
              <Action aria-label="Details" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
                {isOpen ? '▾' : '▸'}
              </Action>
            )}
          </td>
        )}
        {columns.map(column => (
          <td key={column.title} data-figure={!!column.unit}>
            {renderCell(column, row)}
          </td>
        ))}
      </tr>
      {isOpen && content && (
        <tr className="jp-Sparkwatch-unfolded">
          <td />
          <td colSpan={columns.length}>{content}</td>
        </tr>
      )}
    </>
  );
}

function Pager({
  page,
  pageSize,
  count,
  onPage
}: {
  page: number;
  pageSize: number;
  count: number;
  onPage: (page: number) => void;
}): React.JSX.Element {
  const last = Math.ceil(count / pageSize) - 1;
  const targets = {
    First: 0,
    Previous: Math.max(page - 1, 0),
    Next: Math.min(page + 1, last),
    Last: last
  };
  return (
    <footer>
      <span role="status">
        {formatCount(page * pageSize + 1)} to {formatCount(Math.min((page + 1) * pageSize, count))}{' '}
        of {formatCount(count)}
      </span>
      {Object.entries(targets).map(([name, target]) => (
        <Action key={name} aria-disabled={target === page} onClick={() => onPage(target)}>
          {name}
        </Action>
      ))}
    </footer>
  );
}

/** A column that is blank in every row is not shown, though it is still exported. */
function isFilled<T>({ value, unit }: IColumn<T>, rows: readonly T[]): boolean {
  return rows.some(row => (unit === 'bytes' ? value(row) : (value(row) ?? '') !== ''));
}

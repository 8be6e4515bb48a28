import { render, screen } from '@testing-library/react';
import React from 'react';

import type { IColumn } from '../../src/views/inspector/table/columns';
import { type ITableProps, Table } from '../../src/views/inspector/table/table';
import {
  button,
  cellsIn,
  copyOf,
  downloadOf,
  fill,
  press,
  region,
  textsOf,
  user
} from './support/user';

interface IFile {
  name: string;
  bytes?: number;
  at?: number;
}

const COLUMNS: IColumn<IFile>[] = [
  { title: 'Name', value: file => file.name },
  { title: 'Size', value: file => file.bytes, unit: 'bytes' },
  { title: 'Written', value: file => file.at, unit: 'time' }
];
const FILES = [{ name: 'part-10', bytes: 900 }, { name: 'Part-9', bytes: 1500 }, { name: 'index' }];
const many = (count: number) =>
  Array.from({ length: count }, (_, at) => ({ name: `part-${at}`, bytes: at + 1 }));

function table(rows: IFile[], more: Partial<ITableProps<IFile>> = {}) {
  return <Table title="Files" rows={rows} columns={COLUMNS} empty="No file was read." {...more} />;
}

const names = () => cellsIn(region('Files')).map(([name]) => name);
const header = (name: string) => screen.getByRole('columnheader', { name });
const search = (text: string) =>
  fill(screen.getByRole('searchbox', { name: 'Search Files' }), text);

it('shows figures in their units, and leaves out a column that is blank in every row', () => {
  render(table(FILES));
  expect(textsOf(screen.getAllByRole('columnheader'))).toEqual(['Name', 'Size']);
  expect(cellsIn(region('Files'))).toEqual([
    ['part-10', '900 B'],
    ['Part-9', '1.5 KB'],
    ['index', '']
  ]);
});

it('says why it has no rows', () => {
  render(table([]));
  expect(region('Files')).toHaveTextContent(/^FilesNo file was read.$/);
});

it('sorts text upwards first, with the numbers in it by their values', async () => {
  render(table(FILES));
  await press('Name');
  expect(names()).toEqual(['index', 'Part-9', 'part-10']);
  expect(header('Name')).toHaveAttribute('aria-sort', 'ascending');
  await press('Name');
  expect(names()).toEqual(['part-10', 'Part-9', 'index']);
  expect(header('Name')).toHaveAttribute('aria-sort', 'descending');
});

it('sorts figures downwards first, also by the keyboard, with a missing figure as the least', async () => {
  render(table(FILES));
  button('Size').focus();
  await user.keyboard('{Enter}');
  expect(names()).toEqual(['Part-9', 'part-10', 'index']);
  expect(header('Size')).toHaveAttribute('aria-sort', 'descending');
  expect(header('Name')).not.toHaveAttribute('aria-sort');
  await user.keyboard(' ');
  expect(names()).toEqual(['index', 'part-10', 'Part-9']);
});

it('shows 100,000 rows 25 at a time, and goes back to the first page when it is sorted', async () => {
  render(table(many(100_000)));
  const page = () => [screen.getByRole('status').textContent, names()[0], names().length];
  expect(page()).toEqual(['1 to 25 of 100,000', 'part-0', 25]);
  expect(button('Previous')).toHaveAttribute('aria-disabled', 'true');
  await press('Next');
  expect(page()).toEqual(['26 to 50 of 100,000', 'part-25', 25]);
  await press('Last');
  expect(page()).toEqual(['99,976 to 100,000 of 100,000', 'part-99975', 25]);
  expect(button('Next')).toHaveAttribute('aria-disabled', 'true');
  await press('Size');
  expect(page()).toEqual(['1 to 25 of 100,000', 'part-99999', 25]);
});

it('searches the text of all pages in any case, and not the figures', async () => {
  render(table(many(60)));
  await press('Last');
  await search(' PART-17');
  expect(names()).toEqual(['part-17']);
  await search('60');
  expect(region('Files')).toHaveTextContent('Nothing matches.');
});

it('keeps its order when rows and columns are added', async () => {
  const { rerender } = render(table(FILES));
  await press('Size');
  rerender(
    table([...FILES, { name: 'new', bytes: 1000, at: 1 }], { columns: COLUMNS.toReversed() })
  );
  expect(cellsIn(region('Files')).map(cells => cells[2])).toEqual([
    'Part-9',
    'new',
    'part-10',
    'index'
  ]);
});

it('unfolds a row that has details', async () => {
  render(table(FILES, { details: file => file.bytes === 900 && 'More about it' }));
  await press('Details');
  expect(button('Details')).toHaveAttribute('aria-expanded', 'true');
  expect(cellsIn(region('Files'))[1]).toEqual(['', 'More about it']);
});

it('saves the matching rows of all pages as CSV, in their order and with unrounded figures', async () => {
  render(
    table([
      ...many(30),
      { name: 'other' },
      { name: 'part, "big"', bytes: 1_234_567, at: Date.UTC(2026, 0, 2) }
    ])
  );
  await search('part');
  await press('Size');
  const { name, text } = await downloadOf(() => press('CSV'));
  expect(name).toBe('Files.csv');
  expect(text.split('\r\n')).toEqual([
    '\ufeffName,Size (bytes),Written',
    '"part, ""big""",1234567,2026-01-02T00:00:00.000Z',
    ...many(30)
      .reverse()
      .map(file => `${file.name},${file.bytes},`),
    ''
  ]);
});

it('copies all columns with tabs between them, and disarms a formula', async () => {
  render(table([{ name: '=1+1', bytes: 5 }]));
  expect(await copyOf(() => press('Copy all'))).toBe(
    "Name\tSize (bytes)\tWritten\r\n'=1+1\t5\t\r\n"
  );
  expect(button('Copied')).toBeInTheDocument();
});

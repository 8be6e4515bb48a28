/** Lays rows out as lines of text. With `hasFigures`, all but the outer columns are set to the right. */
export function table(rows: string[][], hasFigures: boolean): string[] {
  const last = (rows[0]?.length ?? 0) - 1;
  const width = (column: number): number => Math.max(...rows.map(row => row[column]?.length ?? 0));
  const pad = (cell: string, column: number): string =>
    hasFigures && column > 0 && column < last
      ? cell.padStart(width(column))
      : cell.padEnd(width(column));
  return rows.map(row => row.map(pad).join('  ').trimEnd());
}

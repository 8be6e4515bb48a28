/** A table as text for other programs. */

export type CsvCell = number | string | undefined;

/** With a comma it is CSV; with a tab, what a spreadsheet takes from the clipboard. */
export function toDelimitedText(rows: Iterable<readonly CsvCell[]>, separator: ',' | '\t'): string {
  return Array.from(rows, row => `${row.map(field).join(separator)}\r\n`).join('');
}

/** A spreadsheet would run text that begins like a formula, even in quotes. */
function field(cell: CsvCell): string {
  if (typeof cell !== 'string') {
    return String(cell ?? '');
  }
  const text = /^(?:\s*[=+\-@]|[\t\r])/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

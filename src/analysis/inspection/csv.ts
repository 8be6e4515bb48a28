/** A table as text for other programs. */

export type CsvCell = number | string | undefined;

/** A comma gives CSV. A tab gives the form that a spreadsheet takes from the clipboard. */
export function toDelimitedText(rows: Iterable<readonly CsvCell[]>, separator: ',' | '\t'): string {
  return Array.from(rows, row => `${row.map(field).join(separator)}\r\n`).join('');
}

/**
 * Text that begins like a formula gets a leading apostrophe. A spreadsheet would run it otherwise,
 * even in quotes.
 */
function field(cell: CsvCell): string {
  if (typeof cell !== 'string') {
    return String(cell ?? '');
  }
  const text = /^(?:\s*[=+\-@]|[\t\r])/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

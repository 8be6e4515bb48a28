import { InputError } from '../model/recording/reading';
import { decoded } from '../sources/event-log/codecs';
import { CARRIAGE_RETURN, LINE_FEED } from '../sources/event-log/event-reader';
import { LONGEST_LINE } from '../sources/event-log/limits';
import type { Chunks } from '../sources/event-log/log-file';

const BYTE_ORDER_MARK = 0xefbbbf;
const SPACE = 0x20;

/**
 * Yields a file's non-blank lines in batches, whatever its compression and line endings. `isOpen`
 * marks a last line without a line ending, which may be only half written.
 */
export async function* linesOf(file: Chunks): AsyncIterable<{ lines: Buffer[]; isOpen: boolean }> {
  let held: Buffer[] = [];
  let heldLength = 0;
  for await (const chunk of decoded(file, true)) {
    const bytes = Buffer.from(chunk);
    const lineEnd =
      bytes.includes(CARRIAGE_RETURN) && !bytes.includes(LINE_FEED) ? CARRIAGE_RETURN : LINE_FEED;
    const lines: Buffer[] = [];
    let at = 0;
    for (let end; (end = bytes.indexOf(lineEnd, at)) >= 0; at = end + 1) {
      const line = bytes.subarray(at, end);
      lines.push(trimmed(held.length ? Buffer.concat([...held, line]) : line));
      if (held.length) {
        [held, heldLength] = [[], 0];
      }
    }
    held.push(bytes.subarray(at));
    if ((heldLength += bytes.length - at) > LONGEST_LINE) {
      throw new InputError(`It has a line of more than ${LONGEST_LINE / 1e6} MB.`);
    }
    yield { lines: lines.filter(line => line.length), isOpen: false };
  }
  yield { lines: [trimmed(Buffer.concat(held))].filter(line => line.length), isOpen: true };
}

function trimmed(line: Buffer): Buffer {
  let [start, end] = [
    line.length >= 3 && line.readUIntBE(0, 3) === BYTE_ORDER_MARK ? 3 : 0,
    line.length
  ];
  while (start < end && (line[start] ?? 0) <= SPACE) {
    start++;
  }
  while (start < end && (line[end - 1] ?? 0) <= SPACE) {
    end--;
  }
  return end - start === line.length ? line : line.subarray(start, end);
}

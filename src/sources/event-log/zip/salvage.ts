/** A zip that is cut off has lost its directory. Its files are found by walking from one to the next. */

import { ByteReader, readRange, startsWith, viewOf } from '../byte-reader';
import { requireFewFiles } from '../limits';
import type { ILogFile } from '../log-file';
import { HEADER_LENGTH, headerLength, type IEntry, LOCAL_HEADER } from './entry';

/** A zip that was streamed has each file's size and checksum after it, in a descriptor. */
const HAS_DESCRIPTOR = 8;
const DESCRIPTOR = 0x08074b50;
const DESCRIPTOR_LENGTHS = [16, 24];
const WINDOW = 1 << 18;

export async function salvage(zip: ILogFile, maxFiles: number): Promise<IEntry[]> {
  const entries: IEntry[] = [];
  for (let header = await headerAmong(zip, [0]); header !== undefined;) {
    const fixed = viewOf(await readRange(zip, header, HEADER_LENGTH));
    const name = await readRange(zip, header + HEADER_LENGTH, fixed.getUint16(26, true));
    const start = header + headerLength(fixed);
    const isStreamed = fixed.getUint16(6, true) & HAS_DESCRIPTOR;
    const told = isStreamed
      ? await descriptorAfter(zip, start)
      : { size: fixed.getUint32(18, true), crc: fixed.getInt32(14, true) };
    const whole = told && start + told.size <= zip.size ? told : undefined;
    requireFewFiles(
      zip.path,
      entries.push({ name, header, size: zip.size - header, crc: undefined, ...whole }),
      maxFiles
    );
    header =
      whole &&
      (await headerAmong(
        zip,
        (isStreamed ? DESCRIPTOR_LENGTHS : [0]).map(gap => start + whole.size + gap)
      ));
  }
  return entries;
}

async function headerAmong(zip: ILogFile, places: number[]): Promise<number | undefined> {
  for (const place of places) {
    const bytes = await readRange(zip, place, HEADER_LENGTH);
    if (bytes.length === HEADER_LENGTH && startsWith(bytes, LOCAL_HEADER)) {
      return place;
    }
  }
  return undefined;
}

/** A descriptor's mark can also occur in data. A true descriptor has the size of the data before it. */
async function descriptorAfter(
  zip: ILogFile,
  start: number
): Promise<{ size: number; crc: number } | undefined> {
  const reader = new ByteReader(zip.read(Math.min(start, zip.size)));
  try {
    for (let passed = 0; ; passed += WINDOW) {
      const view = viewOf(await reader.peek(WINDOW + 11));
      for (let at = 0; at + 12 <= view.byteLength; at++) {
        if (
          view.getUint32(at, true) === DESCRIPTOR &&
          view.getUint32(at + 8, true) === (passed + at) >>> 0
        ) {
          return { size: passed + at, crc: view.getInt32(at + 4, true) };
        }
      }
      if ((await reader.takeUpTo(WINDOW)).length < WINDOW) {
        return undefined;
      }
    }
  } finally {
    await reader.close();
  }
}

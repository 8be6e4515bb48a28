/** The files in a zip. It is read by its directory, since parts must be taken in their own order. */

import { InputError } from '../../../model/recording/reading';
import { readRange, startsWith, viewOf } from '../byte-reader';
import { requireFewFiles } from '../limits';
import type { IArchive, ILogFile } from '../log-file';
import { fileOf, type IEntry, LOCAL_HEADER } from './entry';
import { salvage } from './salvage';

const END_RECORD = 'PK\x05\x06';
/** The end record, with the longest comment. */
const LONGEST_END = 22 + 0xffff;
const LARGEST_DIRECTORY = 64_000_000;
const IN_ZIP64 = 0xffffffff;

export async function isZip(file: ILogFile): Promise<boolean> {
  const head = await readRange(file, 0, 4);
  return startsWith(head, LOCAL_HEADER) || startsWith(head, END_RECORD);
}

export async function filesInZip(zip: ILogFile, maxFiles: number): Promise<IArchive> {
  try {
    const directory = await readDirectory(zip, maxFiles);
    const entries = directory ? [...entriesOf(directory)] : await salvage(zip, maxFiles);
    return {
      files: entries.map(entry => fileOf(zip, entry)),
      problems: directory ? [] : ['The zip is cut off.']
    };
  } catch (error) {
    throw error instanceof RangeError ? new InputError(`The zip ${zip.path} is damaged.`) : error;
  }
}

async function readDirectory(zip: ILogFile, maxFiles: number): Promise<Uint8Array | undefined> {
  const tail = await readRange(zip, Math.max(zip.size - LONGEST_END, 0), LONGEST_END);
  let end = tail.length - 22;
  while (end >= 0 && !(tail[end] === 0x50 && startsWith(tail.subarray(end), END_RECORD))) {
    end--;
  }
  if (end < 0) {
    return undefined;
  }
  const view = viewOf(tail);
  let [count, size, start] = [
    view.getUint16(end + 10, true),
    view.getUint32(end + 12, true),
    view.getUint32(end + 16, true)
  ];
  if (end >= 20 && startsWith(tail.subarray(end - 20), 'PK\x06\x07')) {
    const wide = viewOf(await readRange(zip, long(view, end - 12), 56));
    [count, size, start] = [long(wide, 32), long(wide, 40), long(wide, 48)];
  }
  requireFewFiles(zip.path, count, maxFiles);
  if (size > LARGEST_DIRECTORY) {
    throw new RangeError();
  }
  return readRange(zip, start, size);
}

function* entriesOf(directory: Uint8Array): Iterable<IEntry> {
  const view = viewOf(directory);
  for (let at = 0; at < directory.length;) {
    const extras = at + 46 + view.getUint16(at + 28, true);
    const extrasEnd = extras + view.getUint16(at + 30, true);
    const sizes = [24, 20, 42].map(offset => view.getUint32(at + offset, true));
    for (let extra = extras; extra < extrasEnd; extra += 4 + view.getUint16(extra + 2, true)) {
      let next = extra + 4;
      if (view.getUint16(extra, true) === 1) {
        sizes.forEach(
          (size, place) => size === IN_ZIP64 && (sizes[place] = long(view, (next += 8) - 8))
        );
      }
    }
    const [, size = 0, header = 0] = sizes;
    yield {
      name: directory.subarray(at + 46, extras),
      header,
      size,
      crc: view.getInt32(at + 16, true)
    };
    at = extrasEnd + view.getUint16(at + 32, true);
  }
}

function long(view: DataView, offset: number): number {
  return Number(view.getBigUint64(offset, true));
}

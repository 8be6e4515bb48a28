/** The files in a tar, as GNU tar, bsdtar and Python write one. */

import { ByteReader, readRange, startsWith } from './byte-reader';
import { decoded } from './codecs';
import { requireFewFiles } from './limits';
import { BrokenStream, type Chunks, type IArchive, type ILogFile } from './log-file';

const BLOCK = 512;
/** Headers are read through a window, since each read from a store is a request. */
const WINDOW = 1 << 18;
const LONGEST_EXTENSION = 1 << 20;
/** Where a header's fields start and end. */
const FIELDS = {
  name: [0, 100],
  size: [124, 136],
  modified: [136, 148],
  checksum: [148, 156],
  kind: [156, 157],
  prefix: [345, 500]
} as const;
const REGULAR_KINDS = ['', '0', '7'];
/** These entries hold the name or the size of the next one, where its header has no room for it. */
const [GNU_LONG_NAME, PAX_RECORDS] = ['L', 'x'];

/** Whether the file is a tar, compressed or not. */
export async function isTar(file: ILogFile): Promise<boolean> {
  const reader = new ByteReader(decoded(file.read()));
  try {
    return isHeader(await reader.peek(BLOCK));
  } finally {
    await reader.close();
  }
}

/** `tar` is not compressed. */
export async function filesInTar(tar: ILogFile, maxFiles: number): Promise<IArchive> {
  const bytesAt = windowOn(tar);
  const files = new Map<string, ILogFile>();
  let extended: Partial<Record<string, string>> = {};
  for (let at = 0; ;) {
    const header = await bytesAt(at, BLOCK);
    if (!isHeader(header)) {
      const isWhole = header.length === BLOCK && header.every(byte => byte === 0);
      const fault = header.length < BLOCK ? 'cut off' : 'damaged';
      return { files: [...files.values()], problems: isWhole ? [] : [`The tar is ${fault}.`] };
    }
    const [kind, start] = [textOf(header, 'kind'), at + BLOCK];
    const size = Number(extended.size) || numberOf(header, 'size');
    if (kind === GNU_LONG_NAME || kind === PAX_RECORDS) {
      const text = asText(await bytesAt(start, Math.min(size, LONGEST_EXTENSION)));
      extended = { ...extended, ...(kind === PAX_RECORDS ? recordsIn(text) : { path: text }) };
    } else {
      if (REGULAR_KINDS.includes(kind)) {
        const path = (extended.path ?? pathIn(header)).replace(/^(?:\.?\/)+/, '');
        const modifiedAt = 1000 * numberOf(header, 'modified');
        // Of two entries with one name, the later was added to replace the earlier.
        files.set(path, { ...partOf(tar, start, size), path, modifiedAt });
        requireFewFiles(tar.path, files.size, maxFiles);
      }
      extended = {};
    }
    at = start + Math.ceil(Math.max(size, 0) / BLOCK) * BLOCK;
  }
}

function partOf(tar: ILogFile, offset: number, size: number): Pick<ILogFile, 'size' | 'read'> {
  async function* read(start = 0, end = size): Chunks {
    const stop = offset + Math.min(end, size);
    yield* tar.read(Math.min(offset + start, tar.size), Math.min(stop, tar.size));
    if (stop > tar.size) {
      throw new BrokenStream('cut off');
    }
  }
  return { size, read };
}

function windowOn(file: ILogFile): (start: number, length: number) => Promise<Uint8Array> {
  let bytes: Uint8Array = new Uint8Array();
  let from = 0;
  return async (start, length) => {
    if (start < from || start + length > from + bytes.length) {
      [from, bytes] = [start, await readRange(file, start, Math.max(length, WINDOW))];
    }
    return bytes.subarray(start - from, start - from + length);
  };
}

/** The checksum is the sum of the header's bytes, with spaces in place of the checksum itself. */
function isHeader(bytes: Uint8Array): boolean {
  const [start, end] = FIELDS.checksum;
  const sum = bytes.reduce((total, byte, at) => total + (at >= start && at < end ? 32 : byte), 0);
  return bytes.length === BLOCK && sum === numberOf(bytes, 'checksum');
}

/** Only POSIX's format has a prefix. GNU's keeps times in its place. */
function pathIn(header: Uint8Array): string {
  const prefix = startsWith(header.subarray(257), 'ustar\0') ? textOf(header, 'prefix') : '';
  return [prefix, textOf(header, 'name')].filter(Boolean).join('/');
}

/** Each record is a line such as `30 path=folder/name`. */
function recordsIn(text: string): Partial<Record<string, string>> {
  const records = [...text.matchAll(/^\d+ (path|size)=(.*)$/gm)];
  return Object.fromEntries(records.map(([, key = '', value]) => [key, value]));
}

/** In octal digits or, from 8 GB on, in binary after a byte with its highest bit set. */
function numberOf(header: Uint8Array, field: keyof typeof FIELDS): number {
  const [first = 0, ...rest] = header.subarray(...FIELDS[field]);
  return first & 0x80
    ? rest.reduce((value, byte) => value * 256 + byte, 0)
    : parseInt(textOf(header, field), 8) || 0;
}

function textOf(header: Uint8Array, field: keyof typeof FIELDS): string {
  return asText(header.subarray(...FIELDS[field]));
}

function asText(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes).split('\0')[0] ?? '';
}

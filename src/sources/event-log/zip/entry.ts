/** One file in a zip. */

import { InputError } from '../../../model/recording/reading';
import { ByteReader, readRange, startsWith, viewOf } from '../byte-reader';
import { inflate, withCrc } from '../codecs/deflate';
import { BrokenStream, type Chunks, type ILogFile } from '../log-file';

export const LOCAL_HEADER = 'PK\x03\x04';
export const HEADER_LENGTH = 30;
const [STORED, DEFLATED] = [0, 8];

export interface IEntry {
  name: Uint8Array;
  /** Where its local header begins. */
  header: number;
  /** The compressed size. */
  size: number;
  /** Undefined for a file that is cut off. */
  crc: number | undefined;
}

/** From a local header's start to its data. */
export function headerLength(header: DataView): number {
  return HEADER_LENGTH + header.getUint16(26, true) + header.getUint16(28, true);
}

export function fileOf(zip: ILogFile, { name, header, size, crc }: IEntry): ILogFile {
  const path = new TextDecoder().decode(name).replaceAll('\\', '/');
  async function* read(): Chunks {
    const fixed = await readRange(zip, header, HEADER_LENGTH);
    if (fixed.length < HEADER_LENGTH || !startsWith(fixed, LOCAL_HEADER)) {
      throw new BrokenStream('damaged');
    }
    const view = viewOf(fixed);
    const method = view.getUint16(8, true);
    if (view.getUint16(6, true) & 1 || (method !== STORED && method !== DEFLATED)) {
      throw new InputError(
        `${path} is encrypted, or packed in a way other than deflate. Unzip it first.`
      );
    }
    const start = Math.min(header + headerLength(view), zip.size);
    const reader = new ByteReader(zip.read(start, Math.min(start + size, zip.size)));
    try {
      yield* withCrc(method === STORED ? reader.rest() : inflate(reader), crc);
    } finally {
      await reader.close();
    }
  }
  return { path, size, read };
}

/** A chunk may be overwritten, or emptied, once the next is asked for. */
export type Chunks = AsyncIterable<Uint8Array>;

/** A file on a disk, on a server or in a zip. */
export interface ILogFile {
  /** With slashes, from the folder or zip that was opened. */
  path: string;
  /** How many bytes reading the whole file adds to the progress. */
  size: number;
  /** All of it, or a range. */
  read(start?: number, end?: number): Chunks;
}

export function nameOf(file: ILogFile): string {
  return file.path.slice(file.path.lastIndexOf('/') + 1);
}

/** Decoding stopped part of the way, or the stream was decoded whole and fails its checksum. */
export class BrokenStream extends Error {
  constructor(readonly fault: 'cut off' | 'damaged' | 'altered') {
    super(fault);
  }
}

/** A chunk may be overwritten, or emptied, once the next is asked for. */
export type Chunks = AsyncIterable<Uint8Array>;

/** What a listing says of a file. */
export interface IFileEntry {
  /** With slashes. It may start at the folder or the archive that was opened. */
  path: string;
  /** How many bytes reading the whole file adds to the progress. */
  size: number;
  modifiedAt?: number;
  /** Set for a folder in a store that could not be listed: why not. */
  fault?: string;
}

/** A file on a disk, on a server, in a store or in an archive. */
export interface ILogFile extends IFileEntry {
  /** All of it, or a range. */
  read(start?: number, end?: number): Chunks;
}

/** What a zip or a tar holds. */
export interface IArchive {
  files: ILogFile[];
  problems: string[];
}

export function nameOf(file: IFileEntry): string {
  return file.path.slice(file.path.lastIndexOf('/') + 1);
}

/** Decoding stopped part of the way, or the stream was decoded whole and fails its checksum. */
export class BrokenStream extends Error {
  constructor(readonly fault: 'cut off' | 'damaged' | 'altered') {
    super(fault);
  }
}

/**
 * What the emitter reads: a source has streams, and each stream is a series of files called parts.
 */

import type { Chunks } from '../../sources/event-log/log-file';
import type { IEntry } from '../records';
import type { Category } from '../settings';

export interface IApplication {
  id: string;
  name: string;
  livyId?: string | null;
}

/** One file of a stream. */
export interface IStreamPart {
  number: number;
  size: number;
  /**
   * Reads the file from its start until it is complete. It calls `pause` while it waits for more to
   * be written.
   */
  read(pause: () => Promise<void>): Chunks;
  /** Deletes the file. Only the emitter's own files have this. */
  remove?(): void;
}

/**
 * Turns a line into entries, or undefined if the line is damaged. `time` is the time of the
 * previous entry.
 */
export type LineReader = (line: Buffer, time: number) => IEntry[] | undefined;

/** The lines of one category from one process. They stay on disk, and each destination reads them at its own pace. */
export interface IStream {
  /** Unique among all applications. The ids of the stream's records begin with this key. */
  key: string;
  category: Category;
  executorId: string;
  startTime: number;
  applicationAt(time: number): IApplication;
  /** The stream's files, in order. */
  parts(): IStreamPart[];
  newReader(): LineReader;
  /** Whether its process has ended, although the source goes on. A few lines may still come. */
  hasEnded?(): boolean;
}

export interface ISource {
  /** Looks for new streams and data. Call it repeatedly until the source is over. */
  refresh(): Promise<void>;
  readonly streams: readonly IStream[];
  /** Whether nothing more will be written. */
  readonly isOver: boolean;
  /** For each category that is wholly or partly unavailable, the reason. */
  readonly unreachable: Partial<Record<Category, string>>;
  readonly problems: readonly string[];
}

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
  /** From its start to its final end. It calls `pause` while it waits for more. */
  read(pause: () => Promise<void>): Chunks;
  /** Only for a file of the emitter's own. */
  remove?(): void;
}

/** Undefined for a damaged line. `time` is that of the entry before. */
export type LineReader = (line: Buffer, time: number) => IEntry[] | undefined;

/** The lines of one category from one process. They stay on disk, and each destination reads them at its own pace. */
export interface IStream {
  /** Unique among all applications. Its records' ids begin with it. */
  key: string;
  category: Category;
  executorId: string;
  startTime: number;
  applicationAt(time: number): IApplication;
  /** In their order. */
  parts(): IStreamPart[];
  newReader(): LineReader;
}

export interface ISource {
  /** Takes in what is new. Call it until the source is over. */
  refresh(): Promise<void>;
  readonly streams: readonly IStream[];
  /** Whether nothing more will be written. */
  readonly isOver: boolean;
  /** Why a category, or some of it, cannot be had. */
  readonly unreachable: Partial<Record<Category, string>>;
  readonly problems: readonly string[];
}

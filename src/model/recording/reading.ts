/** The options, progress and failure of reading a recording, whatever its source. */

/** An input that cannot be read at all. Its message names the cause. */
export class InputError extends Error {}

export interface IReadProgress {
  done: number;
  /** Undefined while it is not known. */
  total?: number;
}

export interface IReadOptions {
  /** The latest by default. */
  attemptId?: string;
  /** Whether stages have `details`, which cost a row for each of their executors. */
  withDetails?: boolean;
  /** Whether the server is the gateway, which also gives jobs' edges. */
  withEdges?: boolean;
  onProgress?: (progress: IReadProgress) => void;
}

/** The options, progress and failure of reading a recording, whatever its source. */

import { ProblemError } from '../problems';

/** An input that cannot be read at all. Its message names the cause. */
export class InputError extends Error {}

/** The input holds several applications, or more files than one application has. */
export class NotOneApplication extends InputError {}

/** Why reading failed, as a sentence. */
export function causeOf(error: unknown): string {
  const isExpected = error instanceof InputError || error instanceof ProblemError;
  return isExpected ? error.message : `It failed unexpectedly: ${String(error)}`;
}

export interface IReadProgress {
  done: number;
  /** Undefined while the total is not known. */
  total?: number;
}

export interface IReadOptions {
  /** The attempt of the application to read. The default is the latest. */
  attemptId?: string;
  /** Whether to give stages their `details`, which take a row for each executor of each stage. */
  withDetails?: boolean;
  /** Whether to ask for the edges between a job's stages. Only the gateway offers them. */
  withEdges?: boolean;
  onProgress?: (progress: IReadProgress) => void;
}

/** Beyond these a log is refused, not read until memory runs out. docs/logs.md states them. */

import { InputError } from '../../model/recording/reading';

export const LONGEST_LINE = 128_000_000;
export const MAX_TASKS = 10_000_000;
const MAX_FILES = 10_000;
export const DEEPEST_PLAN = 5000;
/** Databricks keeps a log three folders below the cluster's. */
export const DEEPEST_FOLDER = 3;

/** Throws if a zip or a folder has too many files. */
export function requireFewFiles(name: string, count: number): void {
  if (count > MAX_FILES) {
    throw new InputError(`${name} has more than ${MAX_FILES.toLocaleString('en-US')} entries.`);
  }
}

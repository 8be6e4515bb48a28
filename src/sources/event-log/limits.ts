/** Beyond these a log is refused, not read until memory runs out. docs/logs.md states them. */

import { NotOneApplication } from '../../model/recording/reading';

export const LONGEST_LINE = 128_000_000;
export const MAX_TASKS = 10_000_000;
export const MAX_FILES = 10_000;
export const MAX_FILES_OF_MANY_LOGS = 200_000;
export const DEEPEST_PLAN = 5000;
/** Databricks keeps a log three folders below the cluster's. */
export const DEEPEST_FOLDER = 3;

/** Throws if an archive or a folder has too many files. */
export function requireFewFiles(name: string, count: number, most: number): void {
  if (count > most) {
    throw new NotOneApplication(`${name} has more than ${most.toLocaleString('en-US')} entries.`);
  }
}

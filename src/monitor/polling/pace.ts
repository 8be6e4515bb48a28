/** How long to wait between polls. */

import type { IRun } from '../../model/kernel/run';

export interface IPaceSettings {
  fastestMs: number;
  idleMs: number;
}

export interface IWorkPace {
  /** Tasks that end in a second, as lately seen. */
  taskRate: number;
  /** Since any figure last changed. */
  quietMs: number;
  /** How long Spark takes to answer. */
  answerMs: number;
  inView: boolean;
}

/** Above this many tasks a second nobody can follow the count, and the driver needs its time. */
const READABLE_TASK_RATE = 15;
export const SLOWEST_WORKING_MS = 1000;
const SLOWEST_STRAINED_MS = 5000;
const RACING_RUNS = 6;
const RACING_WITHIN_MS = 4000;

/** While jobs run, or a cell that uses Spark does. */
export function whileWorking(work: IWorkPace, { fastestMs }: IPaceSettings): number {
  const forRate = fastestMs * (work.taskRate / READABLE_TASK_RATE);
  // After a long wait for a change, a little more goes unnoticed.
  const forQuiet = work.quietMs / 30;
  const forView = work.inView ? 0 : SLOWEST_WORKING_MS / 2;
  return Math.max(
    fastestMs,
    Math.min(Math.max(forRate, forQuiet, forView), SLOWEST_WORKING_MS),
    Math.min(2 * work.answerMs, SLOWEST_STRAINED_MS)
  );
}

/** Run All of short cells: showing each at once would take the time that the next one needs. */
export function areRacing(runs: readonly IRun[], now: number): boolean {
  return now - (runs.at(-RACING_RUNS)?.startedAt ?? -Infinity) < RACING_WITHIN_MS;
}

/** While something may yet happen, ever less likely: a retry, or a background job. */
export function backingOff(sinceMs: number, { idleMs }: IPaceSettings): number {
  return Math.min(Math.max(sinceMs / 3, 300), idleMs);
}

/** How long to wait between polls. */

import type { IRun } from '../../model/kernel/run';

export interface IPaceSettings {
  fastestPollMs: number;
  idlePollSeconds: number;
}

export interface IWorkPace {
  /** How many tasks have lately ended in a second. */
  taskRate: number;
  /** The time since any figure last changed. */
  quietMs: number;
  /** How long Spark takes to answer. */
  answerMs: number;
  isInView: boolean;
  /** False while the cell only builds a plan, or runs its own Python. */
  hasJobs: boolean;
}

/** Above this many tasks a second nobody can follow the count, and the driver needs its time. */
const READABLE_TASK_RATE = 15;
export const SLOWEST_WORKING_MS = 1000;
/** The pause while a cell that has ended is held until its run has been read. */
export const AWAITED_MS = 30;
/** A driver that answers slowly is asked less often, but at least this often. */
const SLOWEST_STRAINED_MS = 5000;
/** The longest that a job's start waits to be noticed, soon after other work. */
const BETWEEN_JOBS_MS = 600;
/** Runs race when this many of them have started within `RACING_WITHIN_MS`. */
const RACING_RUNS = 6;
const RACING_WITHIN_MS = 4000;

/** The pause while jobs run, or while a cell that uses Spark runs. */
export function whileWorking(work: IWorkPace, { fastestPollMs }: IPaceSettings): number {
  const forRate = fastestPollMs * (work.taskRate / READABLE_TASK_RATE);
  // Someone who has waited 30 s for a change does not notice that it shows a second late.
  const forQuiet = work.quietMs / 30;
  // A cell's next job most often comes at once. If it does not, there is no count to keep up with.
  const forNoJobs = work.hasJobs ? 0 : Math.min(work.quietMs, BETWEEN_JOBS_MS);
  const forView = work.isInView ? 0 : SLOWEST_WORKING_MS / 2;
  return Math.max(
    fastestPollMs,
    Math.min(Math.max(forRate, forQuiet, forNoJobs, forView), SLOWEST_WORKING_MS),
    Math.min(2 * work.answerMs, SLOWEST_STRAINED_MS)
  );
}

/** As in Run All of short cells. Showing each run at once would slow the next cell down. */
export function areRacing(runs: readonly IRun[], now: number): boolean {
  return now - (runs.at(-RACING_RUNS)?.startedAt ?? -Infinity) < RACING_WITHIN_MS;
}

/**
 * The pause while waiting for something that becomes less likely as time passes, such as a server
 * that comes back, or a thread's next job. It grows to the pause of an idle session.
 */
export function backingOff(waitedMs: number, pace: IPaceSettings): number {
  return Math.min(Math.max(waitedMs / 3, 300), whileIdle(pace));
}

export function whileIdle({ idlePollSeconds }: IPaceSettings): number {
  return idlePollSeconds * 1000;
}

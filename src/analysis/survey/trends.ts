/** The runs of one name over time, and the run at which they got slower. */

import { formatDuration } from '../format';
import { groupBy, median } from '../statistics';
import type { IApplicationRow } from './application-row';

export interface ISlowdown {
  /** The last run that was fast, and the first that was slow. */
  before: IApplicationRow;
  after: IApplicationRow;
  /** The usual time in queries and jobs, on each side. */
  beforeMs: number;
  afterMs: number;
}

export interface ITrend {
  name: string;
  /** Oldest first. */
  runs: IApplicationRow[];
  slowdown?: ISlowdown;
}

/** How many runs on each side of a change are weighed. */
const WINDOW = 5;
/** With few runs on one side, their scatter is not known, so the step must be larger. */
const LEAST_FACTOR = { ofSeveral: 1.25, ofFew: 1.5 };
const FEW = 2;
const LEAST_STEP_MS = 500;

/** The names that have several runs. Those that got slower come first, by how much time they lose. */
export function trendsOf(rows: readonly IApplicationRow[]): ITrend[] {
  const stepOf = ({ slowdown }: ITrend): number =>
    slowdown ? slowdown.afterMs - slowdown.beforeMs : 0;
  return [...groupBy(rows, row => row.name)]
    .filter(([name, runs]) => name && runs.length > 1)
    .map(([name, unsorted]) => {
      const runs = unsorted.toSorted((a, b) => a.startTime - b.startTime);
      return { name, runs, slowdown: findSlowdown(runs) };
    })
    .sort((a, b) => stepOf(b) - stepOf(a) || b.runs.length - a.runs.length);
}

/** `when` is the start of the first slow run, in words. */
export function describeSlowdown({ after, beforeMs, afterMs }: ISlowdown, when: string): string {
  const factor = (afterMs / Math.max(beforeMs, 1)).toFixed(1);
  const times = `from ${formatDuration(beforeMs)} to ${formatDuration(afterMs)}`;
  return `${factor}× slower since the run of ${when} (${after.id}). Its queries and jobs went ${times}.`;
}

/** The largest step that lasts. A run that failed or has not ended did only a part of the work. */
function findSlowdown(all: readonly IApplicationRow[]): ISlowdown | undefined {
  const runs = all.filter(run => run.isComplete && !run.failedJobs && run.jobs.count > 0);
  const times = runs.map(run => run.workMs);
  let largest: ISlowdown | undefined;
  for (const [at, after] of runs.entries()) {
    const before = runs[at - 1];
    const [earlier, later] = [
      times.slice(Math.max(at - WINDOW, 0), at),
      times.slice(at, at + WINDOW)
    ];
    if (before && isStep(earlier, later)) {
      const step = { before, after, beforeMs: median(earlier), afterMs: median(later) };
      const size = (each: ISlowdown): number => each.afterMs - each.beforeMs;
      largest = largest && size(largest) >= size(step) ? largest : step;
    }
  }
  return largest;
}

/** Whether the later times lie above the earlier ones. One run in a full window may stray. */
function isStep(earlier: number[], later: number[]): boolean {
  const [low, high] = [median(earlier), median(later)];
  const isFew = Math.min(earlier.length, later.length) <= FEW;
  const isLarge = high >= low * LEAST_FACTOR[isFew ? 'ofFew' : 'ofSeveral'];
  const middle = Math.sqrt(low * high);
  const strays =
    earlier.filter(ms => ms >= middle).length + later.filter(ms => ms <= middle).length;
  const crossesHere = (earlier.at(-1) ?? NaN) < middle && (later[0] ?? NaN) > middle;
  return isLarge && high - low >= LEAST_STEP_MS && crossesHere && strays <= (isFew ? 0 : 1);
}

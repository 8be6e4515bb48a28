/** The series of the Metrics tab. */

import { COLUMN } from '../../model/application/task-table';
import type { IScope } from '../scope/scope';
import { groupRows, quantiles, type TaskFigure, sumOverTasks } from '../scope/tasks';

export interface IPoint {
  x: number | string;
  y: number;
  series: string;
}

const WINDOWS = 30;
const PERCENTILES = { p50: 0.5, p90: 0.9, p99: 0.99 };

/**
 * Percentiles of duration, in seconds, for the jobs or stages that ended in each window of time.
 */
export function latencies(
  spans: readonly { submissionTime?: number; completionTime?: number }[],
  { start, end }: IScope
): IPoint[] {
  const width = Math.max(end - start, 1) / WINDOWS;
  const windows = Array.from({ length: WINDOWS }, (): number[] => []);
  for (const { submissionTime, completionTime } of spans) {
    if (submissionTime !== undefined && completionTime !== undefined) {
      windows[Math.min(Math.floor((completionTime - start) / width), WINDOWS - 1)]?.push(
        (completionTime - submissionTime) / 1000
      );
    }
  }
  return windows.flatMap((seconds, place) => {
    const figures = seconds.length
      ? quantiles(Float64Array.from(seconds), Object.values(PERCENTILES))
      : [];
    return figures.map((y, which) => ({
      x: start + (place + 0.5) * width,
      y,
      series: Object.keys(PERCENTILES)[which] ?? ''
    }));
  });
}

/** How many jobs, stages and tasks ended per minute, in each window of time. */
export function throughput({ jobs, stages, start, end }: IScope): IPoint[] {
  const width = Math.max(end - start, 1) / WINDOWS;
  const counts = {
    Jobs: new Float64Array(WINDOWS),
    Stages: new Float64Array(WINDOWS),
    Tasks: new Float64Array(WINDOWS)
  };
  const count = (series: Float64Array, time = NaN): void => {
    const place = Math.min(Math.floor((time - start) / width), WINDOWS - 1);
    if (place >= 0) {
      series[place] = (series[place] ?? 0) + 1;
    }
  };
  jobs.forEach(job => count(counts.Jobs, job.completionTime));
  for (const { record, tasks } of stages) {
    count(counts.Stages, record.completionTime);
    for (let row = 0; row < tasks.size; row++) {
      if (tasks.status(row) !== 'RUNNING') {
        count(
          counts.Tasks,
          tasks.value(row, COLUMN.launchTime) + tasks.value(row, COLUMN.duration)
        );
      }
    }
  }
  return Object.entries(counts).flatMap(([series, values]) =>
    [...values].map((value, place) => ({
      x: start + (place + 0.5) * width,
      y: (value * 60_000) / width,
      series
    }))
  );
}

/** Each figure's sum over the tasks of each executor or host. */
export function totalsBy<Name extends string>(
  { stages }: Pick<IScope, 'stages'>,
  group: 'executorId' | 'host',
  figures: Record<Name, TaskFigure>
): Map<string, Record<Name, number>> {
  const totals = new Map<string, Record<Name, number>>();
  const names = Object.keys(figures) as Name[];
  for (const { tasks } of stages) {
    for (const [key, rows] of groupRows(tasks, group)) {
      const sums =
        totals.get(key) ??
        (Object.fromEntries(names.map(name => [name, 0])) as Record<Name, number>);
      names.forEach(name => (sums[name] += sumOverTasks(tasks, rows, figures[name])));
      totals.set(key, sums);
    }
  }
  return totals;
}

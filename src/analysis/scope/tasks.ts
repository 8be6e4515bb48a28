/**
 * Figures about a stage's tasks. A task is identified by its row number in the stage's `TaskTable`.
 */

import { selectByRank } from '../../model/values/quantiles';
import { COLUMN, type TaskTable } from '../../model/application/task-table';
import { gettingResultTime, schedulerDelay } from '../../model/application/task-times';
import { groupBy } from '../statistics';

export type TaskFigure = (tasks: TaskTable, row: number) => number;

export function columnOf(name: keyof typeof COLUMN, scale = 1): TaskFigure {
  const column = COLUMN[name];
  return (tasks, row) => tasks.value(row, column) * scale;
}

export const bytesRead: TaskFigure = (tasks, row) =>
  tasks.value(row, COLUMN.inputBytes) + tasks.value(row, COLUMN.shuffleReadBytes);
export const duration = columnOf('duration');
const shuffleRead = columnOf('shuffleFetchWaitTime');
const shuffleWrite = columnOf('shuffleWriteTime', 1e-6);

/** A task's time in its parts, in milliseconds and in the order in which they pass. */
export const PHASES = {
  // A lost task reports no times, so all of its duration would otherwise count as delay.
  'Scheduler delay': (tasks, row) =>
    tasks.status(row) === 'SUCCESS' ? schedulerDelay(tasks, row) : 0,
  Deserialization: columnOf('executorDeserializeTime'),
  'Shuffle read': shuffleRead,
  Compute: (tasks, row) =>
    Math.max(
      tasks.value(row, COLUMN.executorRunTime) - shuffleRead(tasks, row) - shuffleWrite(tasks, row),
      0
    ),
  'Shuffle write': shuffleWrite,
  'Result serialization': columnOf('resultSerializationTime'),
  'Getting the result': gettingResultTime
} satisfies Record<string, TaskFigure>;

/** The row numbers of all tasks, or of those with this status. */
export function rowsOf(tasks: TaskTable, status?: string): number[] {
  const rows: number[] = [];
  for (let row = 0; row < tasks.size; row++) {
    if (!status || tasks.status(row) === status) {
      rows.push(row);
    }
  }
  return rows;
}

export function sumOverTasks(tasks: TaskTable, rows: readonly number[], of: TaskFigure): number {
  return rows.reduce((sum, row) => sum + of(tasks, row), 0);
}

/** Quantiles as Spark computes them, without interpolation. `shares` must be in ascending order. */
export function quantiles(values: Float64Array, shares: readonly number[]): number[] {
  const ranks = shares.map(share => Math.min(Math.floor(share * values.length), values.length - 1));
  return ranks.map((rank, place) =>
    selectByRank(values, ranks[place - 1] ?? 0, values.length - 1, rank)
  );
}

export function valuesOf(tasks: TaskTable, rows: readonly number[], of: TaskFigure): Float64Array {
  const values = new Float64Array(rows.length);
  rows.forEach((row, place) => (values[place] = of(tasks, row)));
  return values;
}

/** The `count` rows with the highest figures, the highest first. */
export function topRows(
  tasks: TaskTable,
  rows: readonly number[],
  of: TaskFigure,
  count: number
): number[] {
  const least =
    rows.length > count
      ? selectByRank(valuesOf(tasks, rows, of), 0, rows.length - 1, rows.length - count)
      : -Infinity;
  const above = rows
    .filter(row => of(tasks, row) > least)
    .sort((a, b) => of(tasks, b) - of(tasks, a));
  return above.concat(rows.filter(row => of(tasks, row) === least).slice(0, count - above.length));
}

/** Groups the rows by their executor or their host. */
export function groupRows(tasks: TaskTable, name: 'executorId' | 'host'): Map<string, number[]> {
  const column = COLUMN[name];
  return groupBy(rowsOf(tasks), row => tasks.text(row, column));
}

/** The single phase that is shown for a task that has not succeeded. */
export const UNFINISHED = 'Did not finish';

export interface ITaskPhaseSpan {
  row: number;
  lane: string;
  phase: string;
  from: number;
  to: number;
}

/** The bars of a timeline: each task's phases, placed in the first free lane of its executor. */
export function taskSpans(tasks: TaskTable, rows: readonly number[]): ITaskPhaseSpan[] {
  const launch = columnOf('launchTime');
  const lanes = new Map<string, number[]>();
  return rows
    .toSorted((a, b) => launch(tasks, a) - launch(tasks, b))
    .flatMap(row => {
      const executorId = tasks.text(row, COLUMN.executorId);
      const ends = lanes.get(executorId) ?? [];
      let at = launch(tasks, row);
      const free = ends.findIndex(end => end <= at);
      const slot = free < 0 ? ends.length : free;
      // Free the lane early, since a task's recorded time runs on a little after its core went to
      // the next.
      ends[slot] = at + 0.8 * duration(tasks, row);
      lanes.set(executorId, ends);
      const phases = tasks.status(row) === 'SUCCESS' ? PHASES : { [UNFINISHED]: duration };
      const parts = Object.entries<TaskFigure>(phases).map(([phase, of]) => ({
        row,
        lane: `${executorId} · ${slot + 1}`,
        phase,
        from: at,
        to: (at += of(tasks, row))
      }));
      return parts.filter(part => part.to > part.from);
    });
}

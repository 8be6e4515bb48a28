/** The times of a task that Spark does not record, but derives from the task's other times. */

import { COLUMN, type TaskTable } from './task-table';

export function gettingResultTime(tasks: TaskTable, row: number): number {
  const start = tasks.value(row, COLUMN.resultFetchStart);
  return start > 0
    ? tasks.value(row, COLUMN.launchTime) + tasks.value(row, COLUMN.duration) - start
    : 0;
}

/** The part of a task's time that no metric accounts for. */
export function schedulerDelay(tasks: TaskTable, row: number): number {
  const accounted =
    tasks.value(row, COLUMN.executorRunTime) +
    tasks.value(row, COLUMN.executorDeserializeTime) +
    tasks.value(row, COLUMN.resultSerializationTime) +
    gettingResultTime(tasks, row);
  return Math.max(tasks.value(row, COLUMN.duration) - accounted, 0);
}

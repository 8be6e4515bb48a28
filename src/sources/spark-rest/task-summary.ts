/** A stage's `taskSummary`, worked out as Spark does. */

import { type Json, putAt } from '../../model/values/json';
import { selectByRank } from '../../model/values/quantiles';
import { COLUMN, type TaskTable } from '../../model/application/task-table';
import { gettingResultTime, schedulerDelay } from '../../model/application/task-times';
import { METRIC_PATHS } from './task-rows';

const QUARTILES = [0, 0.25, 0.5, 0.75, 1];

const RENAMED: Partial<Record<string, string>> = {
  'shuffleReadMetrics.recordsRead': 'shuffleReadMetrics.readRecords',
  'shuffleReadMetrics.localBytesRead': '',
  'shuffleWriteMetrics.bytesWritten': 'shuffleWriteMetrics.writeBytes',
  'shuffleWriteMetrics.recordsWritten': 'shuffleWriteMetrics.writeRecords'
};

/** Undefined if no task has succeeded. */
export function taskSummary(tasks: TaskTable, quantiles = QUARTILES): Json | undefined {
  const [all, measured, succeeded] = [[], [], []] as [number[], number[], number[]];
  for (let row = 0; row < tasks.size; row++) {
    all.push(row);
    if (tasks.value(row, COLUMN.hasMetrics)) {
      measured.push(row);
      if (tasks.text(row, COLUMN.status) === 'SUCCESS') {
        succeeded.push(row);
      }
    }
  }
  if (succeeded.length === 0) {
    return undefined;
  }
  const ranks = quantiles.map(share =>
    Math.min(Math.floor(share * succeeded.length), succeeded.length - 1)
  );
  const scratch = new Float64Array(tasks.size);
  const of = (rows: number[], values: Float64Array | undefined): number[] =>
    values ? ranked(values, rows, ranks, scratch) : ranks.map(() => 0);
  const ofColumn = (column: number, rows = succeeded): number[] => of(rows, tasks.column(column));
  const derived = (value: (table: TaskTable, row: number) => number): Float64Array => {
    const values = new Float64Array(tasks.size);
    for (let row = 0; row < values.length; row++) {
      values[row] = value(tasks, row);
    }
    return values;
  };
  // For these three figures Spark sorts all tasks, but takes the ranks from the count of successes.
  const summary: Json = {
    quantiles,
    duration: ofColumn(COLUMN.duration, all),
    gettingResultTime: of(measured, derived(gettingResultTime)),
    schedulerDelay: of(measured, derived(schedulerDelay))
  };
  METRIC_PATHS.forEach((path, column) => {
    const name = path.join('.').replace('shufflePushReadMetrics', '$&Dist');
    if (RENAMED[name] !== '') {
      putAt(summary, (RENAMED[name] ?? name).split('.'), ofColumn(column));
    }
  });
  putAt(summary, ['shuffleReadMetrics', 'readBytes'], ofColumn(COLUMN.shuffleReadBytes));
  putAt(
    summary,
    ['shuffleReadMetrics', 'totalBlocksFetched'],
    of(succeeded, derived(blocksFetched))
  );
  return summary;
}

/** The values that these rows have at these ranks, which ascend. */
function ranked(
  values: Float64Array,
  rows: number[],
  ranks: number[],
  scratch: Float64Array
): number[] {
  let [lowest, highest] = [Infinity, -Infinity];
  for (let place = 0; place < rows.length; place++) {
    const value = (scratch[place] = values[rows[place] ?? 0] ?? 0);
    lowest = value < lowest ? value : lowest;
    highest = value > highest ? value : highest;
  }
  const last = rows.length - 1;
  let from = 0;
  return ranks.map(rank => {
    if (rank === 0 || rank === last || lowest === highest) {
      return rank === 0 ? lowest : highest;
    }
    const value = selectByRank(scratch, from, last, rank);
    from = rank;
    return value;
  });
}

function blocksFetched(tasks: TaskTable, row: number): number {
  return (
    tasks.value(row, COLUMN.shuffleLocalBlocksFetched) +
    tasks.value(row, COLUMN.shuffleRemoteBlocksFetched)
  );
}

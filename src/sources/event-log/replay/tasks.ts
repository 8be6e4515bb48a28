import { InputError } from '../../../model/recording/reading';
import { COLUMN, TaskTable } from '../../../model/application/task-table';
import { MAX_TASKS } from '../limits';
import { FACT, METRIC_COUNT, type TaskEvent } from '../task-event';
import { accumulatorRow } from './fields';

/** Room is reserved for at most this many of a stage's tasks, since a listed stage may never run. */
const MAX_RESERVED = 100_000;

/** Writes each task into its stage's table. */
export class Tasks {
  /** A stage that is listed again by a later job has the tasks that it had. */
  tableOf(key: number, expected = 0): TaskTable {
    let table = this._tables.get(key);
    if (!table) {
      this._tables.set(key, (table = new TaskTable(Math.min(Math.floor(expected), MAX_RESERVED))));
    }
    return table;
  }

  /** A log is refused as soon as its stages announce too many, before they have been read. */
  expect(count: number): void {
    requireFew((this._expected += count));
  }

  start(event: TaskEvent, table: TaskTable): void {
    requireFew(++this._started);
    const row = table.addRow();
    this._running.set(event.values[FACT.taskId] ?? 0, { table, row });
    writeStart(table, row, event);
    writeState(table, row, event);
  }

  /** Returns whether the task was running. */
  end(event: TaskEvent, errorMessage: string | undefined): boolean {
    const { values } = event;
    const taskId = values[FACT.taskId] ?? 0;
    const running = this._running.get(taskId);
    if (!running) {
      return false;
    }
    const { table, row } = running;
    this._running.delete(taskId);
    writeState(table, row, event);
    for (let metric = 0; metric < METRIC_COUNT; metric++) {
      table.set(row, metric, values[metric] ?? 0);
    }
    const read =
      (values[COLUMN.shuffleLocalBytesRead] ?? 0) + (values[COLUMN.shuffleRemoteBytesRead] ?? 0);
    table.set(row, COLUMN.shuffleReadBytes, read);
    table.set(row, COLUMN.hasMetrics, 1);
    if (errorMessage !== undefined) {
      table.errorMessages.set(row, errorMessage);
    }
    return true;
  }

  /** A task whose end is not in the log counts as running until the end of the log. */
  finish(endTime: number): void {
    for (const { table, row } of this._running.values()) {
      if (table.value(row, COLUMN.duration) === 0) {
        table.set(row, COLUMN.duration, endTime - table.value(row, COLUMN.launchTime));
      }
    }
  }

  private readonly _tables = new Map<number, TaskTable>();
  private readonly _running = new Map<number, { table: TaskTable; row: number }>();
  private _expected = 0;
  private _started = 0;
}

function writeStart(table: TaskTable, row: number, event: TaskEvent): void {
  const { values } = event;
  table.set(row, COLUMN.taskId, values[FACT.taskId] ?? 0);
  table.set(row, COLUMN.index, values[FACT.index] ?? 0);
  table.set(row, COLUMN.attempt, values[FACT.attempt] ?? 0);
  table.set(row, COLUMN.partitionId, values[FACT.partitionId] ?? 0);
  table.set(row, COLUMN.speculative, values[FACT.speculative] ?? 0);
  table.setText(row, COLUMN.executorId, event.executorId);
  table.setText(row, COLUMN.host, event.host);
  table.setText(row, COLUMN.taskLocality, event.locality);
}

/** A task's start can be logged so late that the event already has the task's end. */
function writeState(table: TaskTable, row: number, event: TaskEvent): void {
  const { values } = event;
  const launchTime = values[FACT.launchTime] ?? 0;
  const finishTime = values[FACT.finishTime] ?? 0;
  table.set(row, COLUMN.launchTime, launchTime);
  table.set(row, COLUMN.resultFetchStart, values[FACT.resultFetchStart] ?? 0);
  table.set(row, COLUMN.duration, finishTime && finishTime - launchTime);
  table.setText(row, COLUMN.status, statusOf(values));
  if (event.accumulables.length) {
    table.accumulatorUpdates.set(row, event.accumulables.map(accumulatorRow));
  }
}

function statusOf(values: Float64Array): string {
  if (!values[FACT.finishTime]) {
    return values[FACT.resultFetchStart] ? 'GET RESULT' : 'RUNNING';
  }
  if (values[FACT.failed]) {
    return 'FAILED';
  }
  return values[FACT.killed] ? 'KILLED' : 'SUCCESS';
}

function requireFew(tasks: number): void {
  if (tasks > MAX_TASKS) {
    throw new InputError(`The log has more than ${MAX_TASKS / 1e6} million tasks.`);
  }
}

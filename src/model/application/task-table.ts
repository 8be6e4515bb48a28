import type { Json } from '../values/json';
import { type ITask, TASK_STATUSES } from './records';

/** A task's metrics, named like the totals in a stage's row. */
export const TASK_METRICS = [
  'executorDeserializeTime',
  'executorDeserializeCpuTime',
  'executorRunTime',
  'executorCpuTime',
  'resultSize',
  'jvmGcTime',
  'resultSerializationTime',
  'memoryBytesSpilled',
  'diskBytesSpilled',
  'peakExecutionMemory',
  'inputBytes',
  'inputRecords',
  'outputBytes',
  'outputRecords',
  'shuffleRemoteBlocksFetched',
  'shuffleLocalBlocksFetched',
  'shuffleFetchWaitTime',
  'shuffleRemoteBytesRead',
  'shuffleRemoteBytesReadToDisk',
  'shuffleLocalBytesRead',
  'shuffleReadRecords',
  'shuffleRemoteReqsDuration',
  'shuffleCorruptMergedBlockChunks',
  'shuffleMergedFetchFallbackCount',
  'shuffleMergedRemoteBlocksFetched',
  'shuffleMergedLocalBlocksFetched',
  'shuffleMergedRemoteChunksFetched',
  'shuffleMergedLocalChunksFetched',
  'shuffleMergedRemoteBytesRead',
  'shuffleMergedLocalBytesRead',
  'shuffleMergedRemoteReqsDuration',
  'shuffleWriteBytes',
  'shuffleWriteTime',
  'shuffleWriteRecords'
] as const;

export type TaskMetric = (typeof TASK_METRICS)[number];

const COLUMNS = [
  ...TASK_METRICS,
  'shuffleReadBytes',
  'hasMetrics',
  'taskId',
  'index',
  'attempt',
  'partitionId',
  'launchTime',
  'resultFetchStart',
  'duration',
  'speculative',
  // These columns hold text, as an index into the table's list of texts.
  'status',
  'executorId',
  'host',
  'taskLocality'
] as const;

/** Each column's number by its name. A metric's number is also its index in `TASK_METRICS`. */
export const COLUMN = Object.fromEntries(COLUMNS.map((name, place) => [name, place])) as Readonly<
  Record<(typeof COLUMNS)[number], number>
>;

export interface IPackedTasks {
  size: number;
  columns: (ArrayLike<number> | null)[];
  texts: string[];
  errorMessages: [number, string][];
}

const FIRST_CAPACITY = 8;
const STATUSES = new Map<string, ITask['status']>(TASK_STATUSES.map(each => [each, each])).set(
  'GET RESULT',
  'RUNNING'
);

/**
 * The tasks of one stage attempt, stored in columns so that no object is needed for each task. A
 * column takes no memory while it holds only zeros, as most columns do.
 */
export class TaskTable implements Iterable<ITask> {
  /** The reverse of `pack`. Do not add tasks to the table that it returns. */
  static unpack({ size, columns, texts, errorMessages }: IPackedTasks): TaskTable {
    const table = new TaskTable();
    table.size = size;
    table._columns = columns.map(column =>
      column instanceof Float64Array ? column : column ? Float64Array.from(column) : undefined
    );
    texts.forEach(text => table._texts.push(text));
    errorMessages.forEach(([row, message]) => table.errorMessages.set(row, message));
    return table;
  }

  constructor(expected = 0) {
    this._capacity = Math.max(expected, FIRST_CAPACITY);
  }

  size = 0;

  /** These two maps go by row number, and have entries only for the few tasks that need one. */
  readonly errorMessages = new Map<number, string>();
  readonly accumulatorUpdates = new Map<number, Json[]>();

  get(taskId: number): ITask | undefined {
    const row = this.rowOf(taskId);
    return row === undefined ? undefined : this.at(row);
  }

  /** Add a task, or replace the one with its id. */
  put(task: ITask): void {
    const row = this.rowOf(task.taskId) ?? this.addRow();
    for (const name of [
      'taskId',
      'index',
      'launchTime',
      'duration',
      'inputBytes',
      'shuffleReadBytes'
    ] as const) {
      this.set(row, COLUMN[name], task[name]);
    }
    this.setText(row, COLUMN.executorId, task.executorId);
    this.setText(row, COLUMN.status, task.status);
  }

  addRow(): number {
    if (this.size === this._capacity) {
      this._capacity = Math.ceil(this._capacity * 1.5);
      this._columns = this._columns.map(column => {
        const larger = column && new Float64Array(this._capacity);
        larger?.set(column ?? []);
        return larger;
      });
    }
    return this.size++;
  }

  value(row: number, column: number): number {
    return this._columns[column]?.[row] ?? 0;
  }

  set(row: number, column: number, value: number): void {
    const values = this._columns[column];
    if (values) {
      values[row] = value;
    } else if (value !== 0) {
      (this._columns[column] = new Float64Array(this._capacity))[row] = value;
    }
  }

  /** Undefined for a column of zeros. */
  column(column: number): Float64Array | undefined {
    return this._columns[column]?.subarray(0, this.size);
  }

  text(row: number, column: number): string {
    return this._texts[this.value(row, column)] ?? '';
  }

  setText(row: number, column: number, text: string): void {
    let place = this._placeOfText.get(text);
    if (place === undefined) {
      this._placeOfText.set(text, (place = this._texts.push(text) - 1));
    }
    this.set(row, column, place);
  }

  /** The table as plain data, without the accumulators. The columns are shared, not copied. */
  pack(): IPackedTasks {
    const columns = this._columns.map((_, column) => this.column(column) ?? null);
    return { size: this.size, columns, texts: this._texts, errorMessages: [...this.errorMessages] };
  }

  status(row: number): ITask['status'] {
    return STATUSES.get(this.text(row, COLUMN.status)) ?? 'UNKNOWN';
  }

  at(row: number): ITask {
    return {
      taskId: this.value(row, COLUMN.taskId),
      index: this.value(row, COLUMN.index),
      status: this.status(row),
      executorId: this.text(row, COLUMN.executorId),
      launchTime: this.value(row, COLUMN.launchTime),
      duration: this.value(row, COLUMN.duration),
      inputBytes: this.value(row, COLUMN.inputBytes),
      shuffleReadBytes: this.value(row, COLUMN.shuffleReadBytes)
    };
  }

  *[Symbol.iterator](): Iterator<ITask> {
    for (let row = 0; row < this.size; row++) {
      yield this.at(row);
    }
  }

  /** The row of a task. The index by id is built on demand, since most tables never need it. */
  rowOf(taskId: number): number | undefined {
    for (; this._indexed < this.size; this._indexed++) {
      this._rowOfTask.set(this.value(this._indexed, COLUMN.taskId), this._indexed);
    }
    return this._rowOfTask.get(taskId);
  }

  private _capacity: number;
  private _columns = COLUMNS.map((): Float64Array | undefined => undefined);
  private _indexed = 0;
  private readonly _rowOfTask = new Map<number, number>();
  private readonly _texts: string[] = [];
  private readonly _placeOfText = new Map<string, number>();
}

import { type ITask, TASK_STATUSES } from './records';

const NUMBERS = [
  'taskId',
  'index',
  'launchTime',
  'duration',
  'inputBytes',
  'shuffleReadBytes'
] as const;

type Column = (typeof NUMBERS)[number] | 'status' | 'executor';

const FIRST_CAPACITY = 8;

/** The tasks of one stage attempt, in columns, so that a task costs no object. */
export class TaskTable implements Iterable<ITask> {
  get size(): number {
    return this._rowOfTask.size;
  }

  get(taskId: number): ITask | undefined {
    const row = this._rowOfTask.get(taskId);
    return row === undefined ? undefined : this._read(row);
  }

  /** Add a task, or replace the one with its id. */
  put(task: ITask): void {
    const row = this._rowOfTask.get(task.taskId) ?? this.size;
    this._rowOfTask.set(task.taskId, row);
    for (const name of NUMBERS) {
      this._write(name, row, task[name]);
    }
    const known = this._executors.indexOf(task.executorId);
    this._write('executor', row, known < 0 ? this._executors.push(task.executorId) - 1 : known);
    this._write('status', row, TASK_STATUSES.indexOf(task.status));
  }

  *[Symbol.iterator](): Iterator<ITask> {
    for (let row = 0; row < this.size; row++) {
      yield this._read(row);
    }
  }

  private _write(name: Column, row: number, value: number): void {
    let column = this._columns[name];
    if (!column || row >= column.length) {
      const larger = new Float64Array(Math.max(FIRST_CAPACITY, 2 * row));
      larger.set(column ?? []);
      column = this._columns[name] = larger;
    }
    column[row] = value;
  }

  private _read(row: number): ITask {
    const cell = (name: Column): number => this._columns[name]?.[row] ?? 0;
    return {
      taskId: cell('taskId'),
      index: cell('index'),
      status: TASK_STATUSES[cell('status')] ?? 'UNKNOWN',
      executorId: this._executors[cell('executor')] ?? '',
      launchTime: cell('launchTime'),
      duration: cell('duration'),
      inputBytes: cell('inputBytes'),
      shuffleReadBytes: cell('shuffleReadBytes')
    };
  }

  private readonly _columns: Partial<Record<Column, Float64Array>> = {};
  private readonly _executors: string[] = [];
  private readonly _rowOfTask = new Map<number, number>();
}

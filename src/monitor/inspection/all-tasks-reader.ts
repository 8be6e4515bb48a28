import { asObjects } from '../../model/values/json';
import type { StageAttempt } from '../../model/application/stage-attempt';
import { COLUMN, TaskTable } from '../../model/application/task-table';
import type { ISparkApi } from '../../sources/spark-rest/api';
import { toPages } from '../../sources/spark-rest/task-follower';
import { putTaskRow, TASK_PAGE } from '../../sources/spark-rest/task-rows';

const MAX_REREADS = 20;
/** A task that is killed ends some seconds after its stage. */
const LINGERING_MS = 10_000;

/** Reads every task of a stage attempt, a page at a time. The poller keeps only a sample of them. */
export class AllTasksReader {
  constructor(
    private readonly _api: ISparkApi,
    private readonly _attempt: StageAttempt
  ) {}

  /** A new object after each read. */
  tasks: TaskTable | undefined;

  /** Whether more tasks are waiting to be read. */
  isBehind = false;

  isDone = false;

  async read(): Promise<void> {
    const { hasEnded } = this._attempt;
    const open = toPages([...this._open.values()].sort((a, b) => a - b));
    const [count] = await Promise.all([
      this._readPage(this._cursor, TASK_PAGE),
      ...open.slice(0, MAX_REREADS).map(({ from, to }) => this._readPage(from, to - from))
    ]);
    this._cursor += count;
    this.isBehind = count === TASK_PAGE || open.length > MAX_REREADS;
    const end = this._attempt.record.completionTime ?? -Infinity;
    const isLate = this._api.now() - end > LINGERING_MS;
    this.isDone = hasEnded && !this.isBehind && (this._open.size === 0 || isLate);
    for (const taskId of this._open.keys()) {
      const task = this._table.get(taskId);
      // Spark updates the duration of a running task only with heartbeats.
      const duration = Math.max(Math.round(this._api.now() - (task?.launchTime ?? 0)), 0);
      if (task) {
        this._table.put(this.isDone ? { ...task, status: 'UNKNOWN' } : { ...task, duration });
      }
    }
    this.tasks = TaskTable.unpack(this._table.pack());
  }

  private async _readPage(offset: number, length: number): Promise<number> {
    const { stageId, attemptId } = this._attempt.record;
    const path = `stages/${stageId}/${attemptId}/taskList?offset=${offset}&length=${length}`;
    const page = asObjects(await this._api.get(path));
    page.forEach((json, place) => {
      const row = putTaskRow(this._table, json);
      const taskId = this._table.value(row, COLUMN.taskId);
      if (this._table.status(row) === 'RUNNING') {
        this._open.set(taskId, offset + place);
      } else {
        this._open.delete(taskId);
      }
    });
    return page.length;
  }

  private readonly _table = new TaskTable();
  /** The tasks last seen running, each with its position in Spark's list. */
  private readonly _open = new Map<number, number>();
  private _cursor = 0;
}

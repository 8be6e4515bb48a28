import { asObject, type Json } from '../../model/values/json';
import type { ITask } from '../../model/application/records';
import type { StageAttempt } from '../../model/application/stage-attempt';
import type { ISparkApi } from './api';
import { readList, readTask } from './replies';
import { putTaskRow } from './task-rows';

/** A task, with Spark's JSON for it if it has just been read. */
type ReadTask = ITask & { json?: Json };

/** A task is 1.6 KB of JSON, so these bound what a poll costs however large the stage. */
const PAGE = 100;
const NEAR = 25;
const MAX_REREADS = 3;
const SLOWEST = 20;
/** This many tasks give a good median. Beyond them, only the running, slowest and last are read. */
const MAX_TASKS = 2000;
/** A task that ran for less than this is no straggler, so its end may go unread. */
const NOTABLE_MS = 2000;

/**
 * Follows the tasks of one stage attempt. Spark lists them in launch order, so an offset serves
 * as a cursor, and a task that was running is read again by its position once it has ended. Where
 * tasks end faster than they can be read, it keeps a sample, the running ones and the slowest.
 */
export class TaskFollower {
  constructor(
    private readonly _api: ISparkApi,
    private readonly _attempt: StageAttempt
  ) {}

  /** Whether one short page holds all that can have changed, and so gives exact counts. */
  get isInStep(): boolean {
    return (
      !this._hasGaps &&
      this._lastAdvance <= NEAR &&
      this._cursor < MAX_TASKS &&
      this._open.size > 0 &&
      this._recentPositions().length === this._open.size
    );
  }

  /** Returns whether anything has changed. */
  async read(): Promise<boolean> {
    const attempt = this._attempt;
    this._hasChanged = false;
    const running =
      this.isInStep && !attempt.hasEnded ? await this._readInStep() : await this._readWidely();
    await this._readFailed();
    attempt.hasEveryTask = !this._hasGaps && this._cursor >= attempt.launched;
    if (!attempt.hasEnded) {
      const isWhole = running < PAGE;
      const count = isWhole ? running : Math.max(PAGE, attempt.record.numActiveTasks);
      const done = isWhole
        ? Math.max(this._countDone(), attempt.doneAccordingToTasks)
        : attempt.doneAccordingToTasks;
      this._hasChanged ||= count !== attempt.running || done !== attempt.doneAccordingToTasks;
      attempt.doneAccordingToTasks = done;
      attempt.sample(this._api.now(), count);
    }
    return this._hasChanged;
  }

  /** Returns how many tasks are running. */
  private async _readInStep(): Promise<number> {
    await this._readNew();
    return this._lastAdvance < PAGE ? this._open.size : this._readWidely();
  }

  /** Returns how many tasks are running, up to a page of them. */
  private async _readWidely(): Promise<number> {
    const { hasEnded } = this._attempt;
    const [running] = await Promise.all([
      hasEnded ? [] : this._get(`status=running&length=${PAGE}`),
      this._readNew()
    ]);
    const stillRunning = new Set(running.map(task => task.taskId));
    // If more tasks run than fit on the page, only those up to the last listed are known to be listed.
    const lastListed = running.length === PAGE ? (running.at(-1)?.taskId ?? 0) : Infinity;
    // The two lists are not read at one instant, and a task never starts running again.
    running.filter(task => !this._hasEnded(task.taskId)).forEach(task => this._put(task));
    const ended = [...this._open.keys()].filter(id => !stillRunning.has(id) && id < lastListed);
    await this._reread(ended, hasEnded);
    return running.length;
  }

  /** Failed tasks are asked for by their status, since a sample of the tasks would miss them. */
  private async _readFailed(): Promise<void> {
    const count = Math.min(this._attempt.record.numFailedTasks, PAGE);
    if (this._hasGaps && count > this._failedRead) {
      (await this._get(`status=failed&length=${PAGE}`)).forEach(task => this._put(task));
      this._failedRead = count;
    }
  }

  private _recentPositions(): number[] {
    return [...this._open.values()].filter(
      (position): position is number => position !== undefined && this._cursor - position < NEAR
    );
  }

  /** Every task before the cursor counts as done, unless it is running, failed or was a duplicate. */
  private _countDone(): number {
    const { tasks, record } = this._attempt;
    const ended = [...tasks].filter(task => this._hasEnded(task.taskId));
    const useful = new Set(ended.filter(task => task.status === 'SUCCESS').map(task => task.index));
    const { numCompleteTasks, numFailedTasks, numKilledTasks, numCompletedIndices } = record;
    const wasted = Math.max(
      ended.length - useful.size,
      numCompleteTasks + numFailedTasks + numKilledTasks - numCompletedIndices
    );
    return Math.max(useful.size, this._cursor - this._open.size - wasted);
  }

  private async _readNew(): Promise<void> {
    const attempt = this._attempt;
    if (attempt.tasks.size >= MAX_TASKS && attempt.launched < attempt.record.numTasks) {
      this._hasGaps = true;
      return;
    }
    if (attempt.launched - this._cursor > 2 * PAGE) {
      this._hasGaps = true;
      // Jump ahead, but stop half a page short, so the next page also covers tasks that have
      // started since Spark last updated its count.
      this._cursor = attempt.launched - PAGE / 2;
    }
    // The page starts at the recent tasks that were running, which mostly saves a request for them.
    const from = Math.min(this._cursor, ...this._recentPositions());
    const page = await this._readPage(
      from,
      this._cursor - from + (attempt.hasEnded ? 2 : 1) * PAGE
    );
    this._lastAdvance = Math.max(from + page.length - this._cursor, 0);
    this._cursor += this._lastAdvance;
  }

  private async _reread(taskIds: number[], isLast: boolean): Promise<void> {
    const positions = taskIds.flatMap(taskId => this._open.get(taskId) ?? []).sort((a, b) => a - b);
    const pages = toPages(positions).slice(0, MAX_REREADS);
    const pageEnd = pages.at(-1)?.to ?? 0;
    const now = this._api.now();
    const unread = taskIds
      .filter(taskId => (this._open.get(taskId) ?? Infinity) >= pageEnd)
      .flatMap(taskId => this._attempt.tasks.get(taskId) ?? []);
    this._hasGaps ||= isLast && unread.length > 0;
    const wantsSlowest =
      (isLast && this._hasGaps) || unread.some(task => now - task.launchTime > NOTABLE_MS);
    const [slowest] = await Promise.all([
      wantsSlowest ? this._get(`sortBy=-runtime&length=${SLOWEST}`) : [],
      ...pages.map(({ from, to }) => this._readPage(from, to - from))
    ]);
    for (const task of unread) {
      if (isLast || this._open.get(task.taskId) === undefined) {
        this._put({ ...task, status: 'UNKNOWN' });
      }
    }
    slowest.forEach(task => this._put(task));
  }

  private async _readPage(offset: number, length: number): Promise<ITask[]> {
    const page = await this._get(`offset=${offset}&length=${length}`);
    page.forEach((task, position) => this._put(task, offset + position));
    return page;
  }

  private async _get(query: string): Promise<ReadTask[]> {
    const { stageId, attemptId } = this._attempt.record;
    const path = `stages/${stageId}/${attemptId}/taskList?${query}`;
    const tasks = readList(await this._api.get(path), json => ({
      ...readTask(json),
      json: asObject(json)
    }));
    // Spark 3.0 ignores the filter.
    const status = /^status=(\w+)/.exec(query)?.[1]?.toUpperCase();
    return tasks.filter(task => !status || task.status === status);
  }

  private _hasEnded(taskId: number): boolean {
    const status = this._attempt.tasks.get(taskId)?.status;
    return status !== undefined && status !== 'RUNNING' && status !== 'UNKNOWN';
  }

  private _put(task: ReadTask, position = this._open.get(task.taskId)): void {
    const known = this._attempt.tasks.get(task.taskId);
    this._hasChanged ||=
      known?.status !== task.status ||
      known.inputBytes !== task.inputBytes ||
      known.shuffleReadBytes !== task.shuffleReadBytes;
    if (task.json) {
      putTaskRow(this._attempt.tasks, { ...task.json, accumulatorUpdates: undefined });
    } else {
      this._attempt.tasks.put(task);
    }
    if (task.status === 'RUNNING') {
      this._open.set(task.taskId, position);
    } else {
      this._open.delete(task.taskId);
    }
  }

  /** The tasks last seen running, each with its position in Spark's list where that is known. */
  private readonly _open = new Map<number, number | undefined>();
  private _cursor = 0;
  private _lastAdvance = 0;
  private _failedRead = 0;
  private _hasGaps = false;
  private _hasChanged = false;
}

/** Cover ascending positions with few pages, without reading far between them. */
export function toPages(positions: number[]): { from: number; to: number }[] {
  const pages: { from: number; to: number }[] = [];
  for (const position of positions) {
    const last = pages.at(-1);
    if (last && position - last.to < NEAR && position - last.from < PAGE) {
      last.to = position + 1;
    } else {
      pages.push({ from: position, to: position + 1 });
    }
  }
  return pages;
}

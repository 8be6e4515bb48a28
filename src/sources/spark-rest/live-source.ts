import type { Application } from '../../model/application';
import type { IStage } from '../../model/records';
import type { ISparkApi } from './api';
import { type IJobScope, JobReader } from './job-reader';
import { readExecutor, readList, readStage } from './replies';
import { StageReader } from './stage-reader';
import { TaskReader } from './task-reader';

/** Spark's lists as they stood when it stopped. */
export interface IFinalRecord {
  jobs: unknown;
  stages: unknown;
  executors: unknown;
  /** By stage and attempt, for the last few. */
  [tasks: `tasks/${number}/${number}`]: unknown;
}

const EXECUTORS_MS = 2000;
/** Rates are taken over at least this long, or a wave of tasks would look like a race. */
const RATE_WINDOW_MS = 400;

/** Fills an application from the REST API of a driver that is still running. */
export class LiveSource {
  constructor(
    private readonly _api: ISparkApi,
    private readonly _application: Application,
    scope: IJobScope
  ) {
    this._jobs = new JobReader(_api, _application, scope);
    this._tasks = new TaskReader(_api, _application);
    this._stages = new StageReader(_api, _application, attempt => this._tasks.consider(attempt));
  }

  /** Tasks that end in a second, as lately seen. */
  taskRate = 0;

  /** How long Spark takes to answer. One slow answer does not count. */
  get answerMs(): number {
    return this._answerTimes.length < 2 ? 0 : Math.min(...this._answerTimes);
  }

  /** Whether tasks of earlier stages remain to be read, as after a reload. */
  get isBehind(): boolean {
    return this._tasks.isBehind;
  }

  get nextJobId(): number {
    return this._jobs.nextId;
  }

  /** Read the counters of the active stages, in one request. Returns whether any has changed. */
  async readCounts(): Promise<boolean> {
    const { revision, activeStages } = this._application;
    const active = await this._fetchActive();
    const strangers = this._stages.put(active).length;
    return (
      this._application.revision !== revision ||
      active.length - strangers !== activeStages.length ||
      strangers !== this._application.otherClientsStages
    );
  }

  /** Read jobs, stages, executors and tasks. `atRest` first asks whether there is any need. */
  async readAll({ atRest, thorough }: { atRest: boolean; thorough: boolean }): Promise<void> {
    if (atRest && !(await Promise.all([this._jobs.hasNew(), this._readExecutors()]))[0]) {
      return;
    }
    // Jobs go first, so that the stages of a job that has ended are in their final state.
    await Promise.all([this._jobs.read(thorough), this._readExecutors()]);
    const { runningJobs, activeStages } = this._application;
    const active = runningJobs.length + activeStages.length ? await this._fetchActive() : [];
    this._application.otherClientsStages = this._stages.put(active).length;
    await this._stages.catchUp(active);
    await this._tasks.read(this.taskRate);
  }

  /** Take in the last lists of an application that has stopped. */
  finish(record: IFinalRecord): void {
    this._application.executors = readList(record.executors, readExecutor);
    this._jobs.putList(record.jobs);
    this._stages.put(readList(record.stages, readStage));
    this._tasks.finish(({ stageId, attemptId }) => record[`tasks/${stageId}/${attemptId}`] ?? null);
  }

  private async _fetchActive(): Promise<IStage[]> {
    const asked = this._api.now();
    const active = await this._stages.fetchActive();
    const now = this._api.now();
    this._answerTimes = [...this._answerTimes.slice(-1), now - asked];
    if (now - this._counted.at >= RATE_WINDOW_MS) {
      const done = new Map(active.map(stage => [stage.stageId, stage.numCompleteTasks]));
      let ended = 0;
      done.forEach((count, stageId) => (ended += count - (this._counted.done.get(stageId) ?? 0)));
      this.taskRate = Math.max(0, (1000 * ended) / Math.min(now - this._counted.at, 2000));
      this._counted = { at: now, done };
    }
    return active;
  }

  private async _readExecutors(): Promise<void> {
    const now = this._api.now();
    const hasNone = this._application.workers.length === 0;
    if (now - this._executorsReadAt >= (hasNone ? EXECUTORS_MS / 4 : EXECUTORS_MS)) {
      this._application.executors = readList(await this._api.get('allexecutors'), readExecutor);
      this._executorsReadAt = now;
    }
  }

  private readonly _jobs: JobReader;
  private readonly _stages: StageReader;
  private readonly _tasks: TaskReader;
  private _answerTimes: number[] = [];
  private _counted = { at: -Infinity, done: new Map<number, number>() };
  private _executorsReadAt = -Infinity;
}

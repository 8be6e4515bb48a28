import type { Application } from '../../model/application/application';
import type { IStage } from '../../model/application/records';
import type { ISparkApi } from './api';
import { type IJobScope, JobReader } from './job-reader';
import { readExecutor, readList, readStage } from './replies';
import { StageReader } from './stage-reader';
import { RACING_READ_MS, RACING_TASK_RATE, TaskReader } from './task-reader';

/** Spark's lists as they stood when it stopped. */
export interface IFinalRecord {
  jobs: unknown;
  stages: unknown;
  executors: unknown;
  /** The task lists of the last few stages, by stage id and attempt id. */
  [tasks: `tasks/${number}/${number}`]: unknown;
}

/** Why Spark is being read. Each reason in this list asks Spark for more than the one before. */
export type ReadReason = 'idle' | 'working' | 'kernel-changed' | 'run-ended';

/**
 * Jobs and executors are read this often, and whenever the active stages change. They are read less
 * often while tasks end faster than `RACING_TASK_RATE`.
 */
const JOBS_MS = 3000;
/** The active stages are read at least this often, even while their task lists give the counts. */
const COUNTS_MS = 1000;
/** The task rate is taken over at least this long. Otherwise a few tasks that end together look fast. */
const RATE_WINDOW_MS = 400;

/** Fills an application from the REST API of a driver that is still running. */
export class ApplicationReader {
  constructor(
    private readonly _api: ISparkApi,
    private readonly _application: Application,
    scope: IJobScope
  ) {
    this._jobs = new JobReader(_api, _application, scope);
    this._tasks = new TaskReader(_api, _application);
    this._stages = new StageReader(_api, _application, attempt => this._tasks.consider(attempt));
  }

  /** How many tasks have lately ended in a second. */
  taskRate = 0;

  /** How long Spark takes to answer. One slow answer does not count. */
  get answerMs(): number {
    return this._answerTimes.length < 2 ? 0 : Math.min(...this._answerTimes);
  }

  /** Whether tasks of earlier stages remain to be read, as after a reload. */
  get isBehind(): boolean {
    return this._tasks.isBehind;
  }

  /** Whether Spark has reported the jobs with ids from `from` up to, but not including, `to`. */
  hasSeenJobs(from: number, to: number): boolean {
    return this._jobs.hasSeen(from, to);
  }

  /**
   * Bring the application up to date. While the same stages are at work, that takes one small
   * request. `onCounts` is called as soon as the stages' counters are in, before the slower reads.
   */
  async read(reason: ReadReason, onCounts: () => void = () => undefined): Promise<void> {
    const { activeStages, runningJobs } = this._application;
    const jobsMs = this.taskRate > RACING_TASK_RATE ? RACING_READ_MS : JOBS_MS;
    const areJobsFresh = this._api.now() - this._jobsReadAt < jobsMs;
    if (reason === 'idle') {
      const [hasNewJobs] = await Promise.all([this._jobs.hasNew(), this._readExecutors()]);
      if (!hasNewJobs) {
        return;
      }
    }
    if (reason === 'working' && areJobsFresh && !this.isBehind) {
      // Spark writes a task at once, but a stage's counters only on some later event.
      if (this._tasks.isInStep && this._api.now() - this._countsReadAt < COUNTS_MS) {
        return this._tasks.read(this.taskRate);
      }
      if (activeStages.length && (await this._readCounts())) {
        onCounts();
        return this._tasks.readIfDue(this.taskRate);
      }
      if (!activeStages.length && !runningJobs.length && !(await this._jobs.hasNew())) {
        return;
      }
    }
    await this._readJobsAndStages(reason === 'run-ended');
    onCounts();
    await this._tasks.read(this.taskRate);
  }

  /** Take in the last lists of an application that has stopped. */
  finish(record: IFinalRecord): void {
    this._application.executors = readList(record.executors, readExecutor);
    this._jobs.putList(record.jobs);
    this._stages.put(readList(record.stages, readStage));
    this._tasks.finish(({ stageId, attemptId }) => record[`tasks/${stageId}/${attemptId}`] ?? null);
  }

  /** Returns whether the active stages are the ones that were known. */
  private async _readCounts(): Promise<boolean> {
    const known = this._application.activeStages.length;
    const active = await this._fetchActive();
    const strangers = this._stages.put(active).length;
    return (
      active.length - strangers === known &&
      this._application.activeStages.length === known &&
      strangers === this._application.otherClientsStages
    );
  }

  private async _readJobsAndStages(thorough: boolean): Promise<void> {
    const asked = this._api.now();
    // Jobs go first, so that the stages of a job that has ended are in their final state.
    await Promise.all([this._jobs.read(thorough), this._readExecutors(thorough)]);
    const { runningJobs, activeStages } = this._application;
    const active = runningJobs.length + activeStages.length ? await this._fetchActive() : [];
    this._application.otherClientsStages = this._stages.put(active).length;
    await this._stages.catchUp(active);
    this._jobsReadAt = asked;
    // The rate is taken only while there is work. An old one would hold back the last read of tasks.
    if (runningJobs.length + active.length === 0) {
      this.taskRate = 0;
    }
  }

  private async _fetchActive(): Promise<IStage[]> {
    const asked = this._api.now();
    const active = await this._stages.fetchActive();
    const now = (this._countsReadAt = this._api.now());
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

  private async _readExecutors(atOnce = false): Promise<void> {
    const now = this._api.now();
    if (atOnce || now - this._executorsReadAt >= JOBS_MS || !this._application.workers.length) {
      this._application.executors = readList(await this._api.get('allexecutors'), readExecutor);
      this._executorsReadAt = now;
    }
  }

  private readonly _jobs: JobReader;
  private readonly _stages: StageReader;
  private readonly _tasks: TaskReader;
  private _answerTimes: number[] = [];
  private _counted = { at: -Infinity, done: new Map<number, number>() };
  private _countsReadAt = -Infinity;
  private _jobsReadAt = -Infinity;
  private _executorsReadAt = -Infinity;
}

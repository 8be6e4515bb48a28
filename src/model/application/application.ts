import { asNumber, type Json } from '../values/json';
import { type IRecordedQuery, jobsOfQuery } from './query';
import type { IExecutor, IJob, IStage, IStreamingBatch } from './records';
import { StageAttempt } from './stage-attempt';
import type { TaskTable } from './task-table';

/**
 * One Spark application, as the sources fill it in. It keeps the jobs and stages that Spark has
 * since evicted from its own lists.
 */
export class Application {
  /** Rises with every change. */
  revision = 0;

  /** Undefined until the executors have been read. */
  executors: readonly IExecutor[] | undefined;

  /** Spark's version, such as `3.5.1`. */
  version: string | undefined;
  environment: Json | undefined;
  streaming: IStreamingBatch[] | undefined;

  /**
   * On a shared Connect server, how many stages other clients are running. Only this count is kept.
   */
  otherClientsStages = 0;

  /** The ids of jobs that Spark had evicted before they could be read. */
  readonly droppedJobIds = new Set<number>();

  get jobs(): ReadonlyMap<number, IJob> {
    return this._jobs;
  }

  /** The SQL queries by id. On a shared Connect server, they include other clients' queries. */
  get queries(): ReadonlyMap<number, IRecordedQuery> {
    return this._queries;
  }

  get allAttempts(): StageAttempt[] {
    return [...this._stages.values()].flat();
  }

  get runningJobs(): IJob[] {
    return [...this._runningJobs.values()];
  }

  get activeStages(): StageAttempt[] {
    return [...this._activeStages];
  }

  /** The executors that can run tasks now. */
  get workers(): IExecutor[] {
    return (this.executors ?? []).filter(each => each.isActive && each.totalCores > 0);
  }

  get cores(): number {
    return this.workers.reduce((sum, each) => sum + each.totalCores, 0);
  }

  /** How many tasks can run at once. */
  get slots(): number {
    return this.workers.reduce((sum, each) => sum + each.maxTasks, 0);
  }

  /** The attempts at a stage, oldest first. */
  attempts(stageId: number): readonly StageAttempt[] {
    return this._stages.get(stageId) ?? [];
  }

  jobsOfStage(stageId: number): readonly number[] {
    return this._jobsOfStage.get(stageId) ?? [];
  }

  queryOfJob(jobId: number | undefined): IRecordedQuery | undefined {
    return this._queries.get(this._queryOfJob.get(jobId ?? -1) ?? -1);
  }

  /** The stage that last computed an RDD in full. */
  stageThatComputed(rddId: number): number | undefined {
    return this._computedBy.get(rddId);
  }

  /** The revision at which a job, or one of its stages or tasks, last changed. */
  revisionOf(jobId: number): number {
    return this._jobRevisions.get(jobId) ?? 0;
  }

  putJob(job: IJob): void {
    const known = this._jobs.get(job.jobId);
    if (known && isSame(known, job)) {
      known.row = job.row;
      return;
    }
    if (!known) {
      for (const stageId of job.stageIds) {
        this._jobsOfStage.set(stageId, [...this.jobsOfStage(stageId), job.jobId]);
      }
    }
    this._jobs.set(job.jobId, job);
    this.droppedJobIds.delete(job.jobId);
    if (job.status === 'RUNNING') {
      this._runningJobs.set(job.jobId, job);
    } else {
      this._runningJobs.delete(job.jobId);
    }
    this._jobRevisions.set(job.jobId, ++this.revision);
  }

  putStage(record: IStage, tasks?: TaskTable): StageAttempt {
    const attempts = this._stages.get(record.stageId) ?? [];
    let attempt = attempts.find(each => each.record.attemptId === record.attemptId);
    if (!attempt) {
      attempt = new StageAttempt(record, tasks);
      attempts.push(attempt);
      attempts.sort((a, b) => a.record.attemptId - b.record.attemptId);
      this._stages.set(record.stageId, attempts);
    } else if (wouldUndo(attempt, record)) {
      return attempt;
    } else if (isSame(attempt.record, record)) {
      attempt.record.row = record.row;
      return attempt;
    }
    attempt.record = record;
    if (record.status === 'ACTIVE') {
      this._activeStages.add(attempt);
    } else {
      this._activeStages.delete(attempt);
    }
    if (record.status === 'COMPLETE' && record.rddId !== undefined) {
      this._computedBy.set(record.rddId, record.stageId);
    }
    this.touchStage(record.stageId);
    return attempt;
  }

  putQuery(query: IRecordedQuery): void {
    const id = asNumber(query.row.id) ?? -1;
    const hasNewPlan = query.row.nodes !== this._queries.get(id)?.row.nodes;
    this._queries.set(id, query);
    for (const jobId of jobsOfQuery(query)) {
      this._queryOfJob.set(jobId, id);
      if (hasNewPlan && this._jobs.has(jobId)) {
        this._jobRevisions.set(jobId, ++this.revision);
      }
    }
  }

  /** Records that a stage's tasks or samples have changed, so that its jobs get a new revision. */
  touchStage(stageId: number): void {
    this.revision++;
    for (const jobId of this.jobsOfStage(stageId)) {
      this._jobRevisions.set(jobId, this.revision);
    }
  }

  private readonly _jobs = new Map<number, IJob>();
  private readonly _runningJobs = new Map<number, IJob>();
  private readonly _jobRevisions = new Map<number, number>();
  private readonly _queries = new Map<number, IRecordedQuery>();
  private readonly _queryOfJob = new Map<number, number>();
  private readonly _stages = new Map<number, StageAttempt[]>();
  private readonly _activeStages = new Set<StageAttempt>();
  private readonly _jobsOfStage = new Map<number, number[]>();
  private readonly _computedBy = new Map<number, number>();
}

/**
 * Whether a record would make a finished stage unfinished. When a later job lists a finished stage,
 * Spark resets the stage's row to pending, and then to skipped.
 */
function wouldUndo(attempt: StageAttempt, record: IStage): boolean {
  return attempt.hasEnded && record.status !== 'COMPLETE' && record.status !== 'FAILED';
}

/**
 * Ignores `row`: Spark's raw row changes with every heartbeat, even if no field that we use does.
 */
function isSame<T>(a: T, b: T): boolean {
  return JSON.stringify({ ...a, row: undefined }) === JSON.stringify({ ...b, row: undefined });
}

import type { Application } from '../../model/application/application';
import type { IJob } from '../../model/application/records';
import type { ISparkApi } from './api';
import { readJob, readList } from './replies';

/** With more jobs than this to catch up on, one list is cheaper than a request for each. */
const MAX_SINGLE_READS = 32;
/** If Spark keeps this few jobs, the whole list is cheap, and jobs vanish too soon to be read singly. */
const SHORT_LIST = 100;
/** A job that fails before its stages are made takes an id and is never reported. */
const UNREPORTED_IDS = 4;
/**
 * When two threads submit jobs at once, Spark can report the higher id first. An id that was passed
 * over is asked for again for this long, and is then taken as one that Spark never reports.
 */
const LATE_REPORT_MS = 5000;

export interface IJobScope {
  /** On a shared server, keep only this client's jobs. */
  clientId?: string;
  retainedJobs(): number;
}

/**
 * Keeps the jobs up to date. Spark's list has no paging or cursor, so this reads the running jobs
 * and asks for the ids after the last known: a poll costs the same however long the history is.
 */
export class JobReader {
  constructor(
    private readonly _api: ISparkApi,
    private readonly _application: Application,
    private readonly _scope: IJobScope
  ) {}

  hasSeen(from: number, to: number): boolean {
    const isInRange = (jobId: number): boolean => from <= jobId && jobId < to;
    return this._nextId >= to && ![...this._passedOverAt.keys()].some(isInRange);
  }

  /** Whether a job may have started since the last read. It costs Spark next to nothing. */
  async hasNew(): Promise<boolean> {
    return (
      !this._hasListed ||
      this._passedOverAt.size > 0 ||
      (await this._one(this._nextId)) !== undefined
    );
  }

  /** `thorough` also looks past unreported ids and evicted jobs, at the cost of a few requests. */
  async read(thorough: boolean): Promise<void> {
    if (!this._hasListed || this._scope.retainedJobs() <= SHORT_LIST) {
      return this._list();
    }
    const first = this._nextId;
    const askedAt = performance.now();
    const ahead = range(first, first + (thorough ? UNREPORTED_IDS : 2));
    const [running, probed, isLastEndedKept] = await Promise.all([
      this._api.get('jobs?status=running').then(body => readList(body, readJob)),
      this._many(ahead),
      thorough && this._lastEnded !== undefined ? this._one(this._lastEnded) : true
    ]);
    // Spark evicts jobs in the order of their ends. If the last job that was seen to end is gone,
    // jobs that were never read may be gone too.
    if (!isLastEndedKept) {
      return this._list();
    }
    const seen = [...running, ...probed];
    const ids = new Set(seen.map(job => job.jobId));
    const highest = Math.max(first - 1, ...ids);
    const end = ids.has(ahead.at(-1) ?? -1) ? Math.max(highest + 1, first + 8) : highest + 1;
    const ended = this._application.runningJobs.map(job => job.jobId);
    const wanted = [...ended, ...this._passedOverAt.keys(), ...range(first, end)].filter(
      jobId => !ids.has(jobId)
    );
    if (wanted.length > MAX_SINGLE_READS) {
      return this._list();
    }
    const rest = await this._many(wanted);
    const found = new Set(rest.map(job => job.jobId));
    const isBehind = end > highest + 1 && found.has(end - 1);
    if (isBehind || ended.some(jobId => !ids.has(jobId) && !found.has(jobId))) {
      return this._list();
    }
    this._keep([...seen, ...rest], askedAt);
  }

  /** Take in Spark's whole list of jobs. */
  putList(body: unknown, askedAt = performance.now()): void {
    const jobs = readList(body, readJob).reverse();
    const listed = new Set(jobs.map(job => job.jobId));
    const first = this._nextId;
    this._keep(jobs, askedAt);
    for (const job of this._application.runningJobs) {
      if (!listed.has(job.jobId)) {
        this._application.putJob({ ...job, status: 'UNKNOWN' });
      }
    }
    // Spark evicts a tenth of the limit at a time. In a shorter list, a gap is an unreported id.
    if (jobs.length >= 0.8 * this._scope.retainedJobs()) {
      const oldestEnded = jobs.find(job => job.status !== 'RUNNING')?.jobId ?? Infinity;
      for (const jobId of range(first, this._nextId).filter(id => !listed.has(id))) {
        this._application.droppedJobIds.add(jobId);
        // A gap among the jobs that Spark has kept may yet be filled, which undoes the drop.
        if (jobId < oldestEnded) {
          this._passedOverAt.delete(jobId);
        }
      }
    }
    this._hasListed = true;
  }

  private async _list(): Promise<void> {
    const askedAt = performance.now();
    this.putList(await this._api.get('jobs'), askedAt);
  }

  private async _one(jobId: number): Promise<IJob | undefined> {
    const body = await this._api.get(`jobs/${jobId}`);
    return body === null ? undefined : readJob(body);
  }

  private async _many(jobIds: number[]): Promise<IJob[]> {
    const jobs = await Promise.all(jobIds.map(jobId => this._one(jobId)));
    return jobs.filter(job => job !== undefined);
  }

  private _keep(jobs: IJob[], askedAt: number): void {
    const { clientId } = this._scope;
    const first = this._nextId;
    for (const job of jobs) {
      this._nextId = Math.max(this._nextId, job.jobId + 1);
      if (job.status !== 'RUNNING') {
        this._lastEnded = job.jobId;
      }
      if (!clientId || job.jobTags.some(tag => tag.includes(`_Session_${clientId}_`))) {
        this._application.putJob(job);
      }
    }
    this._notePassedOver(first, new Set(jobs.map(job => job.jobId)), askedAt);
  }

  /** Only the latest ids can still be on their way. A gap further back stays a gap. */
  private _notePassedOver(first: number, seen: ReadonlySet<number>, askedAt: number): void {
    for (const jobId of range(Math.max(first, this._nextId - MAX_SINGLE_READS), this._nextId)) {
      this._passedOverAt.set(jobId, askedAt);
    }
    for (const [jobId, passedOverAt] of this._passedOverAt) {
      if (seen.has(jobId) || askedAt - passedOverAt > LATE_REPORT_MS) {
        this._passedOverAt.delete(jobId);
      }
    }
  }

  /** One above the highest id seen, other clients' included. */
  private _nextId = 0;
  /** The ids below `_nextId` that Spark has not reported yet, each with when that was noticed. */
  private readonly _passedOverAt = new Map<number, number>();
  private _hasListed = false;
  private _lastEnded: number | undefined;
}

function range(from: number, to: number): number[] {
  return Array.from({ length: Math.max(to - from, 0) }, (_, offset) => from + offset);
}

import type { Application } from '../../model/application/application';
import type { IJob } from '../../model/application/records';
import type { ISparkApi } from './api';
import { readJob, readList } from './replies';

/** With more jobs than this to catch up on, one list is cheaper than a request for each. */
const MOST_SINGLE_READS = 32;
/** A list this short costs little, and its jobs are evicted too soon to be asked for one by one. */
const SHORT_LIST = 100;
/** A job that fails before its stages are made takes an id and is never reported. */
const UNREPORTED_IDS = 4;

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

  /** One above the highest id seen, other clients' included. */
  nextId = 0;

  /** Whether a job has started since the last read. It costs Spark next to nothing. */
  async hasNew(): Promise<boolean> {
    return !this._hasListed || (await this._one(this.nextId)) !== undefined;
  }

  /** `thorough` also looks past unreported ids and evicted jobs, at the cost of a few requests. */
  async read(thorough: boolean): Promise<void> {
    if (!this._hasListed || this._scope.retainedJobs() <= SHORT_LIST) {
      return this._list();
    }
    const first = this.nextId;
    const ahead = range(first, first + (thorough ? UNREPORTED_IDS : 2));
    const [running, probed, witness] = await Promise.all([
      this._api.get('jobs?status=running').then(body => readList(body, readJob)),
      this._many(ahead),
      thorough && this._lastEnded !== undefined ? this._one(this._lastEnded) : true
    ]);
    // Spark evicts what ended first. If the job we last saw end is gone, newer ones may be too.
    if (!witness) {
      return this._list();
    }
    const seen = [...running, ...probed];
    const ids = new Set(seen.map(job => job.jobId));
    const highest = Math.max(first - 1, ...ids);
    const end = ids.has(ahead.at(-1) ?? -1) ? Math.max(highest + 1, first + 8) : highest + 1;
    const ended = this._application.runningJobs.map(job => job.jobId);
    const wanted = [...ended, ...range(first, end)].filter(jobId => !ids.has(jobId));
    if (wanted.length > MOST_SINGLE_READS) {
      return this._list();
    }
    const rest = await this._many(wanted);
    const found = new Set(rest.map(job => job.jobId));
    const isBehind = end > highest + 1 && found.has(end - 1);
    if (isBehind || ended.some(jobId => !ids.has(jobId) && !found.has(jobId))) {
      return this._list();
    }
    this._keep([...seen, ...rest]);
  }

  /** Take in Spark's whole list of jobs. */
  putList(body: unknown): void {
    const jobs = readList(body, readJob).reverse();
    const listed = new Set(jobs.map(job => job.jobId));
    const first = this.nextId;
    this._keep(jobs);
    for (const job of this._application.runningJobs) {
      if (!listed.has(job.jobId)) {
        this._application.putJob({ ...job, status: 'UNKNOWN' });
      }
    }
    // Spark evicts a tenth of the limit at a time. In a shorter list, a gap is an unreported id.
    if (jobs.length >= 0.8 * this._scope.retainedJobs()) {
      range(first, this.nextId)
        .filter(jobId => !listed.has(jobId))
        .forEach(jobId => this._application.droppedJobIds.add(jobId));
    }
    this._hasListed = true;
  }

  private async _list(): Promise<void> {
    this.putList(await this._api.get('jobs'));
  }

  private async _one(jobId: number): Promise<IJob | undefined> {
    const body = await this._api.get(`jobs/${jobId}`);
    return body === null ? undefined : readJob(body);
  }

  private async _many(jobIds: number[]): Promise<IJob[]> {
    const jobs = await Promise.all(jobIds.map(jobId => this._one(jobId)));
    return jobs.filter(job => job !== undefined);
  }

  private _keep(jobs: IJob[]): void {
    const { clientId } = this._scope;
    for (const job of jobs) {
      this.nextId = Math.max(this.nextId, job.jobId + 1);
      if (job.status !== 'RUNNING') {
        this._lastEnded = job.jobId;
      }
      if (!clientId || job.jobTags.some(tag => tag.includes(`_Session_${clientId}_`))) {
        this._application.putJob(job);
      }
    }
  }

  private _hasListed = false;
  private _lastEnded: number | undefined;
}

function range(from: number, to: number): number[] {
  return Array.from({ length: Math.max(to - from, 0) }, (_, offset) => from + offset);
}

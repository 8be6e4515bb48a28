import { asNumber, asObject, asObjects } from '../../model/values/json';
import { type IRecordedQuery, jobsOfQuery } from '../../model/application/query';
import { type IJob, isFileListing } from '../../model/application/records';
import type { Session } from '../../model/kernel/session';
import type { SessionApi } from '../../gateway/session-api';
import { QueryReader } from '../../sources/spark-rest/query-reader';
import { readBatch } from '../../sources/streaming-progress';

/** During a stream, or a long job without a query, the evidence is read this often. */
const PAUSE_MS = 5000;
/** A job counts as long from this time. While a query runs, its plan is read this often. */
const QUERY_PAUSE_MS = 1000;
const CATCHING_UP_MS = 300;
const MAX_TRIES = 4;
/** A shorter query holds nothing that is worth a finding under its cell. */
const NOTABLE_MS = 200;
/** After the job that lists a table's files, this many jobs may read its schema before the query. */
const JOBS_AFTER_LISTING = 3;

/**
 * Returns a test of whether a query's plan is worth reading for these jobs. A short query is worth it
 * after a listing of files, because its plan tells how many of those files were needed.
 */
export function isNotableAmong(jobs: readonly IJob[]): (query: IRecordedQuery) => boolean {
  const jobIds = new Set(jobs.map(job => job.jobId));
  const listings = jobs.filter(job => isFileListing(job.description));
  const followsListing = (jobId: number): boolean =>
    listings.some(listing => listing.jobId < jobId && jobId <= listing.jobId + JOBS_AFTER_LISTING);
  return query => {
    const own = jobsOfQuery(query).filter(jobId => jobIds.has(jobId));
    return (asNumber(query.row.duration) ?? 0) >= NOTABLE_MS
      ? own.length > 0
      : own.some(followsListing);
  };
}

/** Reads what findings need beyond jobs and tasks: settings, plans and streams' rates. */
export class EvidenceReader {
  constructor(
    private readonly _api: SessionApi,
    private readonly _session: Session,
    private readonly _isAwaited: () => boolean
  ) {
    this._queries = new QueryReader(_api, _session.application);
  }

  /** Whether more is waiting to be read. */
  isBehind = false;

  /** Say that a run has ended, or that its jobs are now shown. */
  readSoon(): void {
    this.isBehind = true;
    this._failures = 0;
  }

  /**
   * This never fails. Without the evidence, there are only fewer findings. The plans of `shownJobs`
   * are read however short they are, since they give the jobs their names.
   */
  async readIfDue(
    jobsOfRuns: () => IJob[],
    isStreaming: boolean,
    shownJobs: () => IJob[]
  ): Promise<void> {
    const { application, facts } = this._session;
    const now = this._api.now();
    const pause = this._pause(now, isStreaming);
    if (pause === Infinity || now - this._readAt < pause) {
      return;
    }
    const jobs = jobsOfRuns();
    // A stream's plans are left out, since it has new queries for every batch.
    const unstreamed = jobs.filter(job => job.streamingBatch === undefined);
    const hasStream = unstreamed.length < jobs.length && facts.kind !== 'livy';
    const isNotable = isNotableAmong(unstreamed);
    const shown = new Set(shownJobs().map(job => job.jobId));
    const isShown = (query: IRecordedQuery): boolean =>
      jobsOfQuery(query).some(id => shown.has(id));
    const reads = await Promise.allSettled([
      unstreamed.length > 0 && this._queries.read(query => isNotable(query) || isShown(query)),
      jobs.length > 0 && !application.environment && this._readEnvironment(),
      hasStream && (isStreaming || !application.streaming) && this._readBatches()
    ]);
    const [plans] = reads;
    this._failures = reads.some(each => each.status === 'rejected') ? this._failures + 1 : 0;
    const isRetried = this._failures > 0 && this._failures < MAX_TRIES;
    this.isBehind = isRetried || (plans.status === 'fulfilled' && plans.value);
    this._readAt = this._api.now();
  }

  private _pause(now: number, isStreaming: boolean): number {
    const { application } = this._session;
    const long = application.runningJobs.filter(
      job => now - (job.submissionTime ?? now) > QUERY_PAUSE_MS
    );
    const mayHaveQuery = (job: IJob): boolean =>
      job.streamingBatch === undefined &&
      (!!application.queryOfJob(job.jobId) ||
        (job.submissionTime ?? 0) > this._readAt - QUERY_PAUSE_MS);
    if (this.isBehind) {
      return this._isAwaited() ? 0 : CATCHING_UP_MS;
    }
    return long.some(mayHaveQuery)
      ? QUERY_PAUSE_MS
      : long.length || isStreaming
        ? PAUSE_MS
        : Infinity;
  }

  private async _readEnvironment(): Promise<void> {
    this._session.application.environment = asObject(await this._api.get('environment'));
  }

  private async _readBatches(): Promise<void> {
    const batches = await this._api.batches();
    this._session.application.streaming = asObjects(batches).map(readBatch);
  }

  private readonly _queries: QueryReader;
  private _readAt = -Infinity;
  private _failures = 0;
}

import { asNumber, asObject, asObjects } from '../../model/values/json';
import { type IRecordedQuery, jobsOfQuery } from '../../model/application/query';
import { type IJob, isFileListing } from '../../model/application/records';
import type { Session } from '../../model/kernel/session';
import type { SessionApi } from '../../gateway/session-api';
import { QueryReader } from '../../sources/spark-rest/query-reader';
import { readBatch } from '../../sources/streaming-progress';

/** During a long job or a stream, the evidence is read this often. */
const PAUSE_MS = 5000;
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
    private readonly _session: Session
  ) {
    this._queries = new QueryReader(_api, _session.application);
  }

  /** Whether more is waiting to be read. */
  isBehind = false;

  noteRunEnded(): void {
    this.isBehind = true;
    this._failures = 0;
  }

  /** This never fails. Without the evidence, there are only fewer findings. */
  async readIfDue(jobsOfRuns: () => IJob[], isStreaming: boolean): Promise<void> {
    const { application, facts } = this._session;
    const now = this._api.now();
    const isLong = application.runningJobs.some(
      job => now - (job.submissionTime ?? now) > PAUSE_MS
    );
    const pause = this.isBehind ? CATCHING_UP_MS : isLong || isStreaming ? PAUSE_MS : Infinity;
    if (pause === Infinity || now - this._readAt < pause) {
      return;
    }
    const jobs = jobsOfRuns();
    // A stream's plans are left out, since it has new queries for every batch.
    const unstreamed = jobs.filter(job => job.streamingBatch === undefined);
    const hasStream = unstreamed.length < jobs.length && facts.kind !== 'livy';
    const reads = await Promise.allSettled([
      unstreamed.length > 0 && this._queries.read(isNotableAmong(unstreamed)),
      jobs.length > 0 && !application.environment && this._readEnvironment(),
      hasStream && (isStreaming || !application.streaming) && this._readBatches()
    ]);
    const [plans] = reads;
    this._failures = reads.some(each => each.status === 'rejected') ? this._failures + 1 : 0;
    const isRetried = this._failures > 0 && this._failures < MAX_TRIES;
    this.isBehind = isRetried || (plans.status === 'fulfilled' && plans.value);
    this._readAt = this._api.now();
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

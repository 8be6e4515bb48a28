import { asNumber, asObject, asObjects } from '../../model/values/json';
import { type IRecordedQuery, jobsOfQuery } from '../../model/application/query';
import { type IJob, isFileListing } from '../../model/application/records';
import type { Session } from '../../model/kernel/session';
import type { ISparkApi } from '../../sources/spark-rest/api';
import { QueryReader } from '../../sources/spark-rest/query-reader';
import { readBatch } from '../../sources/streaming-progress';
import type { IGateway } from '../../gateway/kernel-gateway';

const PAUSE_MS = 5000;
const CATCHING_UP_MS = 300;
const MOST_TRIES = 4;
/** A shorter query holds nothing that is worth a finding under its cell. */
const NOTABLE_MS = 200;
/** Between a reader's listing and the query lie the jobs for the table's schema. */
const JOBS_AFTER_LISTING = 3;

/** Whether to read a query's plan. One that follows a listing tells how much of that was needed. */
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
    private readonly _gateway: IGateway,
    private readonly _api: ISparkApi,
    private readonly _session: Session
  ) {
    this._queries = new QueryReader(_api, _session.application);
  }

  isBehind = false;

  /** Say that a run has ended. */
  hurry(): void {
    this.isBehind = true;
    this._failures = 0;
  }

  /** It never fails: without these, there are only fewer findings. */
  async readIfDue(jobsOfRuns: () => IJob[], isStreaming: boolean): Promise<void> {
    const { application, facts } = this._session;
    const now = this._api.now();
    const isLong = application.runningJobs.some(
      job => now - (job.submissionTime ?? now) > PAUSE_MS
    );
    const pause = this.isBehind ? CATCHING_UP_MS : isLong || isStreaming ? PAUSE_MS : Infinity;
    if (!(now - this._readAt >= pause && pause < Infinity)) {
      return;
    }
    const jobs = jobsOfRuns();
    // A stream has new queries for every batch.
    const unstreamed = jobs.filter(job => job.streamingBatch === undefined);
    const hasStream = unstreamed.length < jobs.length && facts.kind !== 'livy';
    const reads = await Promise.allSettled([
      unstreamed.length > 0 && this._queries.read(isNotableAmong(unstreamed)),
      jobs.length > 0 && !application.environment && this._readEnvironment(),
      hasStream && (isStreaming || !application.streaming) && this._readBatches()
    ]);
    const [plans] = reads;
    this._failures = reads.some(each => each.status === 'rejected') ? this._failures + 1 : 0;
    const isRetried = this._failures > 0 && this._failures < MOST_TRIES;
    this.isBehind = isRetried || (plans.status === 'fulfilled' && plans.value);
    this._readAt = this._api.now();
  }

  private async _readEnvironment(): Promise<void> {
    this._session.application.environment = asObject(await this._api.get('environment'));
  }

  private async _readBatches(): Promise<void> {
    const batches = await this._gateway.batches(this._session.facts.id);
    this._session.application.streaming = asObjects(batches).map(readBatch);
  }

  private readonly _queries: QueryReader;
  private _readAt = -Infinity;
  private _failures = 0;
}

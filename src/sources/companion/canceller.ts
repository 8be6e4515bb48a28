import type { KernelActivity } from '../../model/kernel-activity';
import { problemOf } from '../../model/problems';
import type { Session } from '../../model/session';
import type { IGateway } from './gateway';

const ASK_AGAIN_MS = 3000;

/** Kills the jobs of cancelled runs, also those that start later: a query is often many jobs. */
export class Canceller {
  constructor(
    private readonly _gateway: IGateway,
    private readonly _activity: KernelActivity,
    private readonly _session: Session
  ) {}

  async cancelJobs(): Promise<void> {
    const { runs, cancelled } = this._activity;
    const now = this._gateway.now();
    for (const run of runs.filter(each => cancelled.has(each.id) && !cancelled.get(each.id))) {
      const jobIds = this._session
        .jobsOf(run, runs)
        .filter(job => job.status === 'RUNNING')
        .map(job => job.jobId)
        .filter(jobId => now - (this._askedAt.get(jobId) ?? -Infinity) > ASK_AGAIN_MS);
      if (!jobIds.length) {
        continue;
      }
      try {
        await this._gateway.cancel(this._session.facts.id, jobIds);
        jobIds.forEach(jobId => this._askedAt.set(jobId, now));
      } catch (error) {
        cancelled.set(run.id, problemOf(error));
      }
    }
  }

  private readonly _askedAt = new Map<number, number>();
}

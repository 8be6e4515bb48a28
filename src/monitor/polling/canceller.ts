import { runTagOf } from '../../model/kernel/attribution';
import { hasRunningJob, type KernelActivity } from '../../model/kernel/kernel-activity';
import { type IProblem, problem, problemOf } from '../../model/problems';
import type { IRun } from '../../model/kernel/run';
import type { GatewayClient } from '../../gateway/client';

/** The kernel goes on cancelling for a few seconds after each request. */
const ASK_AGAIN_MS = 2000;

/** Asks the kernel to cancel a run, and asks again for as long as the run has jobs running. */
export class Canceller {
  constructor(
    private readonly _gateway: GatewayClient,
    private readonly _kernelId: string
  ) {}

  /** `tag` is the run's own tag, or the tag of an earlier run of the same cell. */
  async cancel(activity: KernelActivity, run: IRun, tag = run.tag): Promise<void> {
    const part = activity.partsOf(run).at(-1);
    if (!part) {
      return;
    }
    const isOwn = tag === run.tag;
    const untagged = part.jobs.filter(job => isOwn && job.status === 'RUNNING' && !runTagOf(job));
    const jobIds = untagged.map(job => job.jobId);
    if (isOwn) {
      activity.cancelRequests.set(run.id, 'sent');
    }
    this._askedAt = this._gateway.now();
    try {
      await this._gateway.cancel(this._kernelId, part.sessionUse.sessionId, tag, jobIds);
    } catch (error) {
      activity.cancelRequests.set(run.id, whyNot(problemOf(error)));
    }
  }

  askAgainIfDue(activity: KernelActivity): void {
    if (this._gateway.now() - this._askedAt < ASK_AGAIN_MS) {
      return;
    }
    // Only the page on which Cancel was clicked asks again. Another page's user may lack permission.
    for (const run of activity.runs) {
      if (
        activity.cancelRequests.get(run.id) === 'sent' &&
        activity.partsOf(run).some(hasRunningJob)
      ) {
        void this.cancel(activity, run);
      }
    }
  }

  private _askedAt = -Infinity;
}

function whyNot(cause: IProblem): IProblem {
  if (cause.kind === 'forbidden') {
    return problem('may-not-cancel');
  }
  return cause.kind === 'cannot-cancel' ? cause : problem('cannot-cancel', cause.title);
}

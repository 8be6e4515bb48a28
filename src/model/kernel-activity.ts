import type { IProblem } from './problems';
import type { IJob } from './records';
import type { IRun, IUse } from './run';
import type { Session } from './session';

/** What a run did in one session. */
export interface IRunPart {
  session: Session;
  use: IUse;
  jobs: readonly IJob[];
}

export function hasRunningJob({ jobs }: IRunPart): boolean {
  return jobs.some(job => job.status === 'RUNNING');
}

/** The Spark work of one kernel process. A restart begins a new one. */
export class KernelActivity {
  constructor(readonly process: string) {}

  /** Oldest first. */
  readonly sessions = new Map<string, Session>();

  /** Each cell's latest run, if that used Spark; oldest first. Replaced whole on a change. */
  runs: readonly IRun[] = [];

  /** By run id, this page's requests to cancel: on their way, or with the reason they failed. */
  readonly cancelRequests = new Map<string, IProblem | 'sent'>();

  /** How the process ended, once it has. */
  ending: 'stopped' | 'died' | undefined;

  /** The session to show for the notebook: the latest that is alive, else the latest. */
  get currentSession(): Session | undefined {
    const sessions = [...this.sessions.values()].filter(each => each.facts.state !== 'failed');
    const alive = sessions.filter(each => each.facts.state !== 'stopped');
    return alive.findLast(each => each.facts.kind === 'connect') ?? alive.at(-1) ?? sessions.at(-1);
  }

  isCancelled(run: IRun): boolean {
    return run.isCancelled || this.cancelRequests.get(run.id) === 'sent';
  }

  partsOf(run: IRun): IRunPart[] {
    return run.uses.flatMap(use => {
      const session = this.sessions.get(use.sessionId);
      return session ? { session, use, jobs: session.jobsOf(run, this.runs) } : [];
    });
  }
}

import type { SparkSettings } from '../settings/spark-settings';
import type { INextSession } from '../settings/configure-cell';
import type { IProblem } from '../problems';
import type { IJob } from '../application/records';
import { type IRun, isUnfinished, type ISessionUse } from './run';
import type { Session } from './session';

/** What a run did in one session. */
export interface IRunPart {
  session: Session;
  use: ISessionUse;
  jobs: readonly IJob[];
}

export function hasRunningJob({ jobs }: IRunPart): boolean {
  return jobs.some(job => job.status === 'RUNNING');
}

/** Livy can go on with a statement after its cell has ended, as it does with a cancelled one. */
export function hasOpenStatement({ session, use }: Omit<IRunPart, 'jobs'>): boolean {
  return session.facts.state === 'running' && !session.isOver && use.statements.some(isUnfinished);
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

  nextSession: INextSession = { revision: '' };

  /** How the process ended, once it has. */
  ending: 'stopped' | 'died' | undefined;

  /** The session to show for the notebook: the latest that is alive, else the latest. */
  get currentSession(): Session | undefined {
    // A classic session that fails to start says why in its cell's error, and leaves nothing.
    const sessions = [...this.sessions.values()].filter(
      ({ facts }) => facts.state !== 'failed' || facts.livy
    );
    const alive = sessions.filter(({ facts }) => !['stopped', 'failed'].includes(facts.state));
    return alive.findLast(each => each.facts.kind === 'connect') ?? alive.at(-1) ?? sessions.at(-1);
  }

  isCancelled(run: IRun): boolean {
    return run.isCancelled || this.cancelRequests.get(run.id) === 'sent';
  }

  /** As the run ended or, until then, as the last before it did, with what its own source sets. */
  sqlSettingsAt(run: IRun | undefined, session: Session): SparkSettings | undefined {
    const settingsOf = ({ sessionUses: uses }: IRun): SparkSettings | undefined =>
      uses.find(use => use.sessionId === session.facts.id)?.sqlSettings;
    const known = this.runs.findLast(
      each => each.startedAt <= (run?.startedAt ?? 0) && settingsOf(each)
    );
    const settings = known && settingsOf(known);
    return run?.statedSettings && known?.id !== run.id
      ? { ...settings, ...run.statedSettings }
      : settings;
  }

  partsOf(run: IRun): IRunPart[] {
    return run.sessionUses.flatMap(use => {
      const session = this.sessions.get(use.sessionId);
      return session ? { session, use, jobs: session.jobsOf(run, this.runs) } : [];
    });
  }
}

import type { SparkSettings } from '../settings/spark-settings';
import type { INextSession } from '../settings/configure-cell';
import type { IProblem } from '../problems';
import type { IJob } from '../application/records';
import { type IRun, type IRunWithJobs, isUnfinished, type ISessionUse } from './run';
import type { Session } from './session';

/** What a run did in one session. */
export interface IRunPart {
  session: Session;
  sessionUse: ISessionUse;
  jobs: readonly IJob[];
}

export function hasRunningJob({ jobs }: IRunPart): boolean {
  return jobs.some(job => job.status === 'RUNNING');
}

/**
 * Whether Livy is still working on one of the run's statements. That can outlast the cell, for
 * example after a cancel.
 */
export function hasOpenStatement({ session, sessionUse }: Omit<IRunPart, 'jobs'>): boolean {
  return (
    session.facts.state === 'running' && !session.isOver && sessionUse.statements.some(isUnfinished)
  );
}

/** The Spark work of one kernel process. A restart of the kernel begins a new activity. */
export class KernelActivity {
  constructor(readonly process: string) {}

  /** Oldest first. */
  readonly sessions = new Map<string, Session>();

  /**
   * Each cell's latest run, if it used Spark, oldest first. Any change replaces the whole array.
   */
  runs: readonly IRun[] = [];

  /**
   * This page's requests to cancel, by run id: `sent`, or the problem that made the request fail.
   */
  readonly cancelRequests = new Map<string, IProblem | 'sent'>();

  nextSession: INextSession = { revision: '' };

  /** How the process ended, once it has. */
  ending: 'stopped' | 'died' | undefined;

  /** The session to show for the notebook: the latest that is alive, else the latest. */
  get currentSession(): Session | undefined {
    // A classic session that fails to start is left out, since its cell's error already says why.
    const sessions = [...this.sessions.values()].filter(
      ({ facts }) => facts.state !== 'failed' || facts.livy
    );
    const alive = sessions.filter(({ facts }) => !['stopped', 'failed'].includes(facts.state));
    return alive.findLast(each => each.facts.kind === 'connect') ?? alive.at(-1) ?? sessions.at(-1);
  }

  isCancelled(run: IRun): boolean {
    return run.isCancelled || this.cancelRequests.get(run.id) === 'sent';
  }

  /**
   * The SQL settings that a run had. For a run that has ended, the kernel recorded them. Otherwise
   * they are the last that were recorded for an earlier run, plus those that this run's source
   * sets.
   */
  sqlSettingsAt(run: IRun | undefined, session: Session): SparkSettings | undefined {
    const settingsOf = ({ sessionUses: uses }: IRun): SparkSettings | undefined =>
      uses.find(sessionUse => sessionUse.sessionId === session.facts.id)?.sqlSettings;
    const known = this.runs.findLast(
      each => each.startedAt <= (run?.startedAt ?? 0) && settingsOf(each)
    );
    const settings = known && settingsOf(known);
    return run?.statedSettings && known?.id !== run.id
      ? { ...settings, ...run.statedSettings }
      : settings;
  }

  runsWithJobs(session: Session, runs = this.runs): IRunWithJobs[] {
    return runs
      .filter(run => run.sessionUses.some(use => use.sessionId === session.facts.id))
      .map(run => ({
        run,
        jobIds: session.jobsOf(run, this.runs).map(job => job.jobId),
        clockOffset: session.clockOffset
      }));
  }

  partsOf(run: IRun): IRunPart[] {
    return run.sessionUses.flatMap(sessionUse => {
      const session = this.sessions.get(sessionUse.sessionId);
      return session ? { session, sessionUse, jobs: session.jobsOf(run, this.runs) } : [];
    });
  }
}

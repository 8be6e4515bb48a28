import { hasOpenStatement, type KernelActivity } from '../../model/kernel/kernel-activity';
import type { IProblem } from '../../model/problems';
import type { ISessionFacts } from '../../model/kernel/session';
import { formatBytes, plural } from '../format';
import { timeToExpiry } from './livy-run';

/** Everything that the status bar and the session panel show about a notebook's session. */
export interface ISessionSummary {
  state: 'none' | 'starting' | 'idle' | 'busy' | 'stopping' | 'stopped';
  problem?: IProblem;
  facts?: ISessionFacts;
  /** Set only while the session runs. Later, another application may have taken the port. */
  uiUrl?: string;
  /** Undefined until Spark has been read. */
  resources?: { executors: number; cores: number; memory?: number };
  runningJobs: number;
  /** In whole minutes, when Livy's timeout is near. */
  expiresInMinutes?: number;
}

export function summarizeSession(
  activity: KernelActivity,
  kernelProblem: IProblem | undefined,
  now: number
): ISessionSummary {
  const session = activity.currentSession;
  if (!session) {
    return { state: 'none', problem: kernelProblem, runningJobs: 0 };
  }
  const { facts, application } = session;
  if (facts.state !== 'running') {
    const state = facts.state === 'failed' ? 'stopped' : facts.state;
    const ending = facts.problem?.log === undefined ? undefined : facts.problem;
    return { state, problem: kernelProblem ?? ending, facts, runningJobs: 0 };
  }
  const executors = application.workers.length;
  const memory = facts.executorMemory === undefined ? undefined : executors * facts.executorMemory;
  const runningJobs = application.runningJobs.length;
  const isBusy = activity.runs.some(run =>
    run.sessionUses.some(
      sessionUse => sessionUse.sessionId === facts.id && hasOpenStatement({ session, sessionUse })
    )
  );
  const expiry = timeToExpiry(facts, now);
  return {
    state: runningJobs || isBusy ? 'busy' : 'idle',
    problem: kernelProblem ?? session.problem,
    facts,
    uiUrl: facts.uiUrl,
    resources: application.executors && { executors, cores: application.cores, memory },
    runningJobs,
    expiresInMinutes: expiry && Math.ceil(expiry / 60_000)
  };
}

/** `2 executors, 4 cores, 2.1 GB`: all executors together. */
export function describeResources(resources: NonNullable<ISessionSummary['resources']>): string {
  const { executors, cores, memory } = resources;
  if (executors === 0) {
    return 'no executors';
  }
  const sizes = [plural(executors, 'executor'), plural(cores, 'core')];
  return [...sizes, ...(memory ? [formatBytes(memory)] : [])].join(', ');
}

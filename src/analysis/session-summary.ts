import type { IProblem } from '../model/problems';
import type { ISessionFacts, Session } from '../model/session';
import { formatBytes, plural } from './format';

/** All that is shown of a notebook's session. */
export interface ISessionSummary {
  state: 'none' | 'starting' | 'idle' | 'busy' | 'stopped';
  problem?: IProblem;
  facts?: ISessionFacts;
  /** Only while the session runs: later, another application may have the port. */
  uiUrl?: string;
  /** Undefined until Spark has been read. */
  resources?: { executors: number; cores: number; memory?: number };
  runningJobs: number;
}

export function summarizeSession(
  session: Session | undefined,
  kernelProblem: IProblem | undefined
): ISessionSummary {
  if (!session) {
    return { state: 'none', problem: kernelProblem, runningJobs: 0 };
  }
  const { facts, application } = session;
  if (facts.state !== 'running') {
    const state = facts.state === 'starting' ? 'starting' : 'stopped';
    return { state, problem: kernelProblem, facts, runningJobs: 0 };
  }
  const executors = application.workers.length;
  const memory = facts.executorMemory === undefined ? undefined : executors * facts.executorMemory;
  const runningJobs = application.runningJobs.length;
  return {
    state: runningJobs ? 'busy' : 'idle',
    problem: kernelProblem ?? session.problem,
    facts,
    uiUrl: facts.uiUrl,
    resources: application.executors && { executors, cores: application.cores, memory },
    runningJobs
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

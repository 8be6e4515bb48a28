import { Application } from '../application/application';
import { Attribution } from './attribution';
import type { ISettingsLayer } from '../settings/configure-cell';
import type { IEndpoint } from '../endpoint';
import type { IProblem } from '../problems';
import type { IJob } from '../application/records';
import type { IRun } from './run';

/** What the kernel knows of a session. */
export interface ISessionFacts {
  id: string;
  kind: 'classic' | 'connect' | 'livy';
  state: 'starting' | 'running' | 'stopping' | 'stopped' | 'failed';
  /** How far the start has come, where Livy or YARN tells. */
  phase?: string;
  appId?: string;
  appName?: string;
  master?: string;
  version?: string;
  /** On the kernel's clock. */
  startedAt: number;
  user?: string;
  /** Links are always http or https. */
  uiUrl?: string;
  historyUrl?: string;
  /** Whether the gateway has an address for it; if not, `problem` may say why. */
  readable: boolean;
  problem?: IProblem;
  /** On a shared server, what tells this client's jobs from other clients'. */
  clientId?: string;
  /** Bytes of heap for each executor. */
  executorMemory?: number;
  retainedJobs: number;
  /** Whether the kernel kept the last state of the jobs as the session stopped. */
  hasFinalRecord: boolean;
  hasEmitter?: boolean;
  /** The heap that a classic driver really has, whatever its settings say. */
  driverHeap?: number;
  /** What it was asked to be. The later origin wins. */
  requested: readonly ISettingsLayer[];
  livy?: ILivyFacts;
}

export interface ILivyFacts {
  endpoint: IEndpoint;
  client: 'sparkwatch' | 'sparkmagic';
  /** Livy's id for the session, and its word for the state. */
  id?: string;
  state?: string;
  version?: string;
  logUrl?: string;
  /** Why the kernel cannot reach Livy just now. */
  fault?: string;
  /** On the kernel's clock, where Livy's timeout is known. */
  expiresAt?: number;
}

/** A notebook's connection to one Spark application. */
export class Session {
  constructor(public facts: ISessionFacts) {}

  readonly application = new Application();

  /** Set while reading fails. The application then holds the last data that was read. */
  readProblem: IProblem | undefined;

  /** Until then, nothing is known of how the runs in it went. */
  hasBeenRead = false;

  /** The driver's clock less the kernel's. */
  clockOffset = 0;

  /** The runs that have ended and whose jobs have all been seen to start. */
  readonly settledRuns = new Set<string>();

  get problem(): IProblem | undefined {
    return this.facts.problem ?? this.readProblem;
  }

  /** Whether Spark has gone for good, so that nothing more will be learnt of it. */
  isOver = false;

  /** A run's jobs, by id. `runs` are all that are known, as untagged jobs go by their times. */
  jobsOf(run: IRun, runs: readonly IRun[]): IJob[] {
    return this._attribution.jobsOf(run, runs);
  }

  private readonly _attribution = new Attribution(this);
}

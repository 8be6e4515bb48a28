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
  /** How far the session's start has come, if Livy or YARN reports that. */
  phase?: string;
  appId?: string;
  appName?: string;
  master?: string;
  version?: string;
  /** On the kernel's clock. */
  startedAt: number;
  user?: string;
  /** An http or https address, or a path on Jupyter's host. `historyUrl` is never a path. */
  uiUrl?: string;
  historyUrl?: string;
  /** Whether the gateway has an address for Spark's UI. If not, `problem` may say why. */
  readable: boolean;
  problem?: IProblem;
  /** On a shared Connect server, the id that tells this client's jobs from other clients' jobs. */
  clientId?: string;
  /** Bytes of heap for each executor. */
  executorMemory?: number;
  retainedJobs: number;
  /** Whether the kernel saved the last state of the jobs when the session stopped. */
  hasFinalRecord: boolean;
  hasEmitter?: boolean;
  /** The heap that a classic driver really has, whatever its settings say. */
  driverHeap?: number;
  /** The settings that were asked for, by origin. A later layer overrides an earlier one. */
  requested: readonly ISettingsLayer[];
  livy?: ILivyFacts;
}

export interface ILivyFacts {
  endpoint: IEndpoint;
  client: 'sparkwatch' | 'sparkmagic';
  /** Livy's id for the session. `state` is in Livy's words too. */
  id?: string;
  state?: string;
  version?: string;
  logUrl?: string;
  /** Why the kernel cannot reach Livy just now. */
  fault?: string;
  /**
   * When Livy will end the idle session, on the kernel's clock. Set only if its timeout is known.
   */
  expiresAt?: number;
}

/** A notebook's connection to one Spark application. */
export class Session {
  constructor(public facts: ISessionFacts) {}

  readonly application = new Application();

  /** Set while reading fails. The application then holds the last data that was read. */
  readProblem: IProblem | undefined;

  /** Whether Spark has answered at least once. Until then, the outcome of its runs is unknown. */
  hasBeenRead = false;

  /** Add this to a time on the kernel's clock to get the time on the driver's clock. */
  clockOffset = 0;

  /** The ids of runs that have ended, and all of whose jobs the page has seen start. */
  readonly settledRuns = new Set<string>();

  get problem(): IProblem | undefined {
    return this.facts.problem ?? this.readProblem;
  }

  /** Whether Spark has gone for good, so that no more data will come. */
  isOver = false;

  /**
   * A run's jobs, in order of id. `runs` must hold every known run, because jobs without a tag are
   * shared out among them by time.
   */
  jobsOf(run: IRun, runs: readonly IRun[]): IJob[] {
    return this._attribution.jobsOf(run, runs);
  }

  private readonly _attribution = new Attribution(this);
}

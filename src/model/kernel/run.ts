import type { SparkSettings } from '../settings/spark-settings';
import type { ICodePlace, ILineSpan, IRunCode } from './code';
import type { IDriverSpan } from '../time-account';

/** One execution of one cell. Its times are on the kernel's clock. */
export interface IRun {
  /** The id of the execute request. */
  id: string;
  cellId: string;
  /** The tag on the run's jobs. */
  tag: string;
  startedAt: number;
  endedAt?: number;
  outcome?: 'ok' | 'error' | 'interrupted';
  /** The class of the exception that ended the cell. */
  errorName?: string;
  /** That exception's message and causes, masked. `isFromSpark` is false for the cell's own Python. */
  error?: {
    text: string;
    isFromSpark: boolean;
    /** The line at fault if the error names one, and otherwise the line that raised it. */
    place?: ICodePlace;
    isPlaceNamed?: boolean;
  };
  /** Whether this is a callback of one of the cell's widgets, and not the cell's own execution. */
  isCallback?: boolean;
  /** Whether another thread has used Spark for this run. That thread may outlive the cell. */
  background: boolean;
  /** The streaming queries that the run started. `runId` is the job group of a query's batches. */
  queries: readonly { runId: string; isActive: boolean }[];
  /** Whether the kernel has accepted the user's request to cancel the run. */
  isCancelled: boolean;
  /** Whether the cell has run `%sparkwatch diagnose`. */
  asksForDiagnosis?: boolean;
  /** The SQL settings that can be read from the cell's source, without running it. */
  statedSettings?: SparkSettings;
  /** What the cell's thread did, in order and without gaps. */
  sampled?: readonly IDriverSpan[];
  /** The lines that it was at. */
  sampledLines?: readonly ILineSpan[];
  code?: IRunCode;
  /**
   * One entry for each session that the run used. There are several if the cell stops a session and
   * starts another.
   */
  sessionUses: readonly ISessionUse[];
}

/**
 * A run's use of one session. Where the kernel knows them, the cell's own jobs have ids from
 * `firstJob` up to, but not including, `endJob`.
 */
export interface ISessionUse {
  sessionId: string;
  firstJob?: number;
  endJob?: number;
  /** The session's SQL settings when the cell ended, if the kernel could read them. */
  sqlSettings?: SparkSettings;
  /** Empty unless the session is Livy's. */
  statements: readonly IStatement[];
}

/** A run, with what ties its code to an application. */
export interface IRunWithJobs {
  run: IRun;
  jobIds: readonly number[];
  /** Add this to a time on the kernel's clock to get the time on the driver's clock. */
  clockOffset: number;
}

/** A Livy statement. Its id is also the group of its jobs. Its times are on the driver's clock. */
export interface IStatement {
  id: string;
  /** A cancelled statement stays `cancelling` until its code has really stopped. */
  state: 'waiting' | 'running' | 'cancelling' | 'cancelled' | 'succeeded' | 'failed';
  /** From 0 to 1. It can fall when another job starts. */
  progress?: number;
  started?: number;
  completed?: number;
  /** The error, shortened to one line. */
  error?: string;
}

/** Whether Livy is still working on a statement, or has yet to begin it. */
export function isUnfinished({ state }: IStatement): boolean {
  return state === 'waiting' || state === 'running' || state === 'cancelling';
}

export function isStreaming(run: IRun): boolean {
  return run.queries.some(query => query.isActive);
}

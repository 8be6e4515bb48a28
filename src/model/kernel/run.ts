import type { SparkSettings } from '../settings/spark-settings';
import type { IDriverSpan } from '../time-account';

/** One execution of one cell. Its times are on the kernel's clock. */
export interface IRun {
  /** The id of the execute request. */
  id: string;
  cellId: string;
  /** What its jobs are tagged with. */
  tag: string;
  startedAt: number;
  endedAt?: number;
  outcome?: 'ok' | 'error' | 'interrupted';
  /** The class of the exception that ended the cell. */
  errorName?: string;
  /** A thread has used Spark for it, and may go on after the cell has ended. */
  background: boolean;
  /** The streaming queries that it started. A run id is the job group of the query's batches. */
  queries: readonly { runId: string; isActive: boolean }[];
  /** The kernel has taken the user's request to cancel it. */
  isCancelled: boolean;
  /** It has run `%sparkwatch diagnose`. */
  asksForDiagnosis?: boolean;
  /** The SQL settings that its source plainly sets. */
  statedSettings?: SparkSettings;
  /** What its thread did, in order and without gaps. */
  sampled?: readonly IDriverSpan[];
  /** More than one where the cell stops a session and starts another. */
  sessionUses: readonly ISessionUse[];
}

/** A run's use of one session. The cell's own jobs have ids in [firstJob, endJob), where known. */
export interface ISessionUse {
  sessionId: string;
  firstJob?: number;
  endJob?: number;
  /** The session's SQL settings as the cell ended, where the kernel can tell. */
  sqlSettings?: SparkSettings;
  /** Empty unless the session is Livy's. */
  statements: readonly IStatement[];
}

/** A Livy statement. Its id is its jobs' group, and its times are on the driver's clock. */
export interface IStatement {
  id: string;
  /** It is `cancelling` until its code has really stopped. */
  state: 'waiting' | 'running' | 'cancelling' | 'cancelled' | 'succeeded' | 'failed';
  /** From 0 to 1. It can fall when another job starts. */
  progress?: number;
  started?: number;
  completed?: number;
  /** One line. */
  error?: string;
}

export function isUnfinished({ state }: IStatement): boolean {
  return state === 'waiting' || state === 'running' || state === 'cancelling';
}

export function isStreaming(run: IRun): boolean {
  return run.queries.some(query => query.isActive);
}

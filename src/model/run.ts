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
  /** A thread or a streaming query may go on starting jobs after the cell has ended. */
  background: boolean;
  /** More than one where the cell stops a session and starts another. */
  uses: readonly IUse[];
}

/** A run's use of one session. The cell's own jobs have ids in [firstJob, endJob), where known. */
export interface IUse {
  sessionId: string;
  firstJob?: number;
  endJob?: number;
}

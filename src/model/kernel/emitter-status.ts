/** The status that the diagnostic emitter reports, for the session panel and the command. */
export interface IEmitterStatus {
  destinations: IDestinationStatus[];
  /** Mistakes in the emitter's settings, categories that it cannot get, and damage in its input. */
  notes: string[];
  isDone: boolean;
  /**
   * Whether the emitter's files can be deleted: it is done, and no destination of an earlier run
   * still has a checkpoint that may need them.
   */
  isSpent: boolean;
}

export interface IDestinationStatus {
  name: string;
  type: string;
  sent: number;
  /** Bytes on disk that have not been delivered, counted before any filter is applied. */
  waitingBytes: number;
  lastError?: string;
  /** Whether `lastError` still applies. It is false once a later delivery has succeeded. */
  isFailing: boolean;
}

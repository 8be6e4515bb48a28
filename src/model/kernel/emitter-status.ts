/** What the emitter says of itself, for the session panel and the command. */
export interface IEmitterStatus {
  destinations: IDestinationStatus[];
  /** Faults in its settings, categories that it cannot reach, and damage in what it read. */
  notes: string[];
  isDone: boolean;
  /** Done, and no destination of an earlier run is left out, so that the files can go. */
  isSpent: boolean;
}

export interface IDestinationStatus {
  name: string;
  type: string;
  sent: number;
  /** On disk and not yet delivered, before any filter. */
  waitingBytes: number;
  lastError?: string;
  /** Whether that error still stands. */
  isFailing: boolean;
}

/** What the engine and the kernel say to each other. `sparkwatch/companion/display` is the other side. */

/** An output's forms, by MIME type. */
export type Bundle = Record<string, unknown>;

/** Execution counts by cell id, for the cells that have run since the engine was last told. */
export type Counts = Record<string, number>;

export interface IAudience {
  /** In sparkmagic's own kernels, code reaches Livy without `%%spark`. */
  place: 'notebook' | 'sparkmagic' | 'script';
  /** Whether a person is waiting for the run. */
  isWatched: boolean;
  /** A digest of the run's code. */
  code: string;
  /** For a block of a script, the file that it stands in. */
  file?: string;
}

/** A message with an `id` is a question, and gets an answer with that id. */
export type ToEngine =
  | ({ kind: 'follow'; runId: string; counts: Counts } & IAudience)
  /** The run has ended, and nobody waits for it. */
  | { kind: 'end'; runId: string }
  /** The run has ended. It is answered after the run's last frame, or at the limit. */
  | { kind: 'finish'; id: number; runId: string; limitMs: number }
  | { kind: 'forget'; runId: string }
  | { kind: 'status'; id: number; sessionId: string }
  | { kind: 'diagnose'; id: number; runId: string; counts: Counts };

/** `kind` must be the first key, since the kernel tells messages from stray output by it. */
export type FromEngine =
  /** With no bundle, the run has nothing to show. */
  | { kind: 'frame'; runId: string; isLast: boolean; bundle?: Bundle }
  | { kind: 'answer'; id: number; value: unknown }
  | { kind: 'fault'; cause: string };

/** The engine's way to the kernel. */
export interface IOutlet {
  send: (message: FromEngine) => void;
  reportFault: (error: unknown) => void;
}

/**
 * What the monitor needs of the program in which it runs, which is its host.
 *
 * A host makes a `NotebookMonitor` for each notebook, and disposes of it when the notebook closes. It
 * calls `resetCell` whenever it queues a cell for running. Without that call, the run is not saved.
 */

import type { ISignal } from '@lumino/signaling';

import type { IThresholds } from '../analysis/findings/thresholds';
import type { GatewayClient } from '../gateway/client';
import type { IProblem } from '../model/problems';
import type { IPaceSettings } from './polling/pace';

/** The surroundings of one notebook. */
export interface IHost {
  readonly gateway: GatewayClient;
  readonly settings: ISettings;
  readonly notebook: INotebook;

  /** Undefined while the notebook has no kernel. */
  readonly kernel: IKernel | undefined;
  /** Emitted when the notebook gets another kernel, or loses its kernel. A restart is neither. */
  readonly kernelChanged: ISignal<unknown, unknown>;

  /** Whether someone can see the notebook. Spark is polled less often while nobody can. */
  isInView(): boolean;
}

export interface ISettings {
  /** A new object after each change. */
  readonly values: ISettingValues;
  readonly changed: ISignal<unknown, void>;
}

/** schema/plugin.json describes each setting, and has the defaults. */
export interface ISettingValues extends IThresholds, IPaceSettings {
  enabled: boolean;
  folding: 'auto' | 'folded' | 'unfolded';
  notices: 'page' | 'desktop' | 'off';
  noticeAfterSeconds: number;
  lineMarks: boolean;
  saveSummaries: boolean;
  feedbackUrl: string;
  azureTenantId: string;
}

export interface IKernel {
  readonly id: string;

  /**
   * Make sure that the companion runs. Resolves to the reason if it cannot, once the kernel has
   * finished what it is executing. Rejects if the kernel goes away first.
   */
  loadCompanion(): Promise<IProblem | undefined>;

  /** Returns a function that ends the listening. */
  listen(listener: (event: KernelEvent) => void): () => void;

  /** Run code and keep it out of the kernel's history. Its Spark work counts as the given cell's. */
  execute(code: string, cellId?: string): void;
}

export type KernelEvent =
  /** The kernel has begun, or finished, executing a request of any client. */
  | { kind: 'busy' | 'idle'; requestId: string }
  /** The connection is up again, and events may have been missed. */
  | { kind: 'connected' }
  /** A cell loads Sparkwatch, which may have been installed just before. */
  | { kind: 'loading-package' }
  /** The kernel's process has died, and a restart follows. */
  | { kind: 'crashed' }
  /** The kernel's process has died for good. */
  | { kind: 'dead' }
  /** A restart has begun. */
  | { kind: 'restarting' }
  /** Requests go to the new process from here on. */
  | { kind: 'restarted' };

export interface INotebook {
  /** All cells, in the notebook's order. */
  readonly cells: readonly ICell[];
  cell(id: string): ICell | undefined;
  /** Emitted when a cell is added, removed, moved, edited or run. */
  readonly contentChanged: ISignal<unknown, void>;
}

export interface ICell {
  readonly id: string;
  readonly isCode: boolean;
  readonly source: string;
  readonly executionCount: number | undefined;

  /** Whether the kernel may still add to the cell's outputs. */
  readonly isRunning: boolean;
  /** Emitted at least when `isRunning` changes. */
  readonly stateChanged: ISignal<{ readonly id: string }, unknown>;

  getMetadata(key: string): unknown;
  setMetadata(key: string, value: unknown): void;

  /** The saved summary among the cell's outputs, unchecked. Undefined if there is none. */
  readonly savedSummary: unknown;
  /** Put a summary, given by MIME type, after the cell's outputs or in place of the last summary. */
  saveSummary(bundle: Record<string, unknown>): void;
}

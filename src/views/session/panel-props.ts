/** What the session panel is given. A promise that fails rejects with a `ProblemError`. */

import type { ISessionSummary } from '../../analysis/run/session-summary';
import type { ICellHistory } from '../../analysis/saved-runs/configurations';
import type { IExecutor } from '../../model/application/records';
import type {
  IClusterDefaults,
  IConnectionCheck,
  IEndpoint,
  IKernelSession,
  ILivySession,
  ILivySessionList,
  IEndpointOverview
} from '../../model/endpoint';
import type { IEmitterStatus } from '../../model/kernel/emitter-status';
import type { SparkSettings } from '../../model/settings/spark-settings';

export interface INotebookView {
  name: string;
  session: ISessionSummary | undefined;
  /** Undefined until Spark has been read. */
  workers: readonly IExecutor[] | undefined;
  /** The master that the notebook's next session will use, if that is known. */
  master: string | undefined;
  /** The settings in the notebook's `%%configure` cell, if it has one. */
  cellSettings: SparkSettings | undefined;
  /** The settings in which that cell differs from the running session. */
  unapplied: readonly string[] | undefined;
  /** The present time on the kernel's clock. */
  now: () => number;
  readSettings: () => Promise<SparkSettings>;
  readLog: () => Promise<string[]>;
  readEmitter: () => Promise<IEmitterStatus>;
  /** Sets these values in the `%%configure` cell. */
  write: (values: Record<string, string | number>) => Promise<unknown>;
  readHistories: () => ICellHistory[];
  /** Edits the notebook so that it has these settings, under which it has run before. */
  onRestore: (settings: SparkSettings) => void;
  onApply: () => void;
  onInspect: () => void;
  onStart: () => void;
  onStop: () => void;
}

export interface IClusterActions {
  readOverview: () => Promise<IEndpointOverview>;
  readSessions: (endpoint: IEndpoint) => Promise<ILivySessionList>;
  readDefaults: (endpoint: IEndpoint) => Promise<IClusterDefaults>;
  checkConnection: (endpoint: IEndpoint) => Promise<IConnectionCheck>;
  /** Both ways to stop a session ask the person first. */
  stopHeld: (session: IKernelSession) => Promise<void>;
  stopListed: (endpoint: IEndpoint, session: ILivySession) => Promise<void>;
  onOpenNotebook: (path: string) => void;
}

export interface ISessionPanelProps {
  notebook: INotebookView | undefined;
  cluster: IClusterActions;
  isEnabled: boolean;
  isVisible: boolean;
}

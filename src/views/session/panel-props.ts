/** What the session panel is given. Each promise rejects with a `ProblemError`. */

import type { ICellHistory } from '../../analysis/saved-runs/configurations';
import type { ISessionSummary } from '../../analysis/run/session-summary';
import type { SparkSettings } from '../../model/settings/spark-settings';
import type { IEmitterStatus } from '../../model/kernel/emitter-status';
import type {
  IClusterDefaults,
  IConnectionCheck,
  IEndpoint,
  IKernelSession,
  ILivySession,
  IEndpointOverview
} from '../../model/endpoint';
import type { IExecutor } from '../../model/application/records';

export interface INotebookView {
  name: string;
  session: ISessionSummary | undefined;
  /** Undefined until Spark has been read. */
  workers: readonly IExecutor[] | undefined;
  /** Where its next session will run, if that is known. */
  master: string | undefined;
  /** Of its `%%configure` cell, if it has one. */
  cellSettings: SparkSettings | undefined;
  /** The settings in which that cell differs from the running session. */
  unapplied: readonly string[] | undefined;
  /** On the kernel's clock. */
  now: () => number;
  readSettings: () => Promise<SparkSettings>;
  readLog: () => Promise<string[]>;
  readEmitter: () => Promise<IEmitterStatus>;
  /** Set these in the `%%configure` cell. */
  write: (values: Record<string, string | number>) => Promise<unknown>;
  readHistories: () => ICellHistory[];
  /** Write the notebook back to settings that it has run under. */
  onRestore: (settings: SparkSettings) => void;
  onApply: () => void;
  onInspect: () => void;
  onStart: () => void;
  onStop: () => void;
}

export interface IClusterActions {
  readOverview: () => Promise<IEndpointOverview>;
  readSessions: (endpoint: IEndpoint) => Promise<ILivySession[]>;
  readDefaults: (endpoint: IEndpoint) => Promise<IClusterDefaults>;
  checkConnection: (endpoint: IEndpoint) => Promise<IConnectionCheck>;
  /** These ask the person first. */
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

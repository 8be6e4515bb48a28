import type { NotebookPanel } from '@jupyterlab/notebook';
import { Token } from '@lumino/coreutils';
import type { ISignal } from '@lumino/signaling';

import type { NotebookMonitor } from '../../monitor/notebook-monitor';
import type { Settings } from './adapters/settings';
import type { GatewayClient } from '../../gateway/client';

/** What the plugins share, and what other extensions can ask for. */
export interface IMonitors {
  readonly settings: Settings;
  readonly api: GatewayClient;
  /** @deprecated Use `api`, which is the same object. */
  readonly server: GatewayClient;

  /** All views of a notebook share one monitor. */
  monitorOf(panel: NotebookPanel): NotebookMonitor;

  /** The monitor of the notebook in front. Undefined while another kind of tab is in front. */
  readonly current: NotebookMonitor | undefined;

  /** Emitted when `current` changes, or when a notebook's session, history or `%%configure` cells do. */
  readonly currentChanged: ISignal<IMonitors, void>;
}

export const IMonitors = new Token<IMonitors>(
  'jupyterlab-sparkwatch:IMonitors',
  'The Spark sessions and runs of the open notebooks.'
);

export const CommandIDs = {
  showSession: 'sparkwatch:show-session',
  inspect: 'sparkwatch:inspect',
  openLog: 'sparkwatch:open-log',
  browseHistory: 'sparkwatch:browse-history',
  applyConfiguration: 'sparkwatch:apply-configuration',
  startSession: 'sparkwatch:start-session',
  stopSession: 'sparkwatch:stop-session',
  cancelRun: 'sparkwatch:cancel-run',
  toggleDetails: 'sparkwatch:toggle-details',
  openSparkUi: 'sparkwatch:open-spark-ui',
  toggleEnabled: 'sparkwatch:toggle-enabled'
} as const;

export const SESSION_PANEL_ID = 'sparkwatch-session';

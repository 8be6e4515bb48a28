import { cellMonitorPlugin } from './hosts/jupyterlab/plugins/cell-monitor';
import { commandsPlugin } from './hosts/jupyterlab/plugins/commands';
import { configureEditorPlugin } from './hosts/jupyterlab/plugins/configure-editor';
import { finishedApplicationsPlugin } from './hosts/jupyterlab/plugins/finished-applications';
import { inspectPlugin } from './hosts/jupyterlab/plugins/inspect';
import { lineMarksPlugin } from './hosts/jupyterlab/plugins/line-marks';
import { monitorsPlugin } from './hosts/jupyterlab/plugins/monitors';
import { noticesPlugin } from './hosts/jupyterlab/plugins/notices';
import { sessionPanelPlugin } from './hosts/jupyterlab/plugins/session-panel';
import { statusBarPlugin } from './hosts/jupyterlab/plugins/status-bar';
import { storedRunsPlugin } from './hosts/jupyterlab/plugins/stored-runs';

export default [
  monitorsPlugin,
  cellMonitorPlugin,
  lineMarksPlugin,
  storedRunsPlugin,
  configureEditorPlugin,
  statusBarPlugin,
  sessionPanelPlugin,
  inspectPlugin,
  finishedApplicationsPlugin,
  noticesPlugin,
  commandsPlugin
];

import { cellMonitorPlugin } from './plugins/cell-monitor';
import { commandsPlugin } from './plugins/commands';
import { monitorsPlugin } from './plugins/monitors';
import { noticesPlugin } from './plugins/notices';
import { sessionPanelPlugin } from './plugins/session-panel';
import { statusBarPlugin } from './plugins/status-bar';

export default [
  monitorsPlugin,
  cellMonitorPlugin,
  statusBarPlugin,
  sessionPanelPlugin,
  noticesPlugin,
  commandsPlugin
];

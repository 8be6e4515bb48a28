/** Other extensions import the token from here, as `jupyterlab-sparkwatch/lib/tokens`. */

export { CommandIDs, IMonitors, SESSION_PANEL_ID } from './hosts/jupyterlab/tokens';

import type { JupyterFrontEnd, JupyterFrontEndPlugin } from '@jupyterlab/application';
import { INotebookTracker, NotebookActions, type NotebookPanel } from '@jupyterlab/notebook';
import { ISettingRegistry } from '@jupyterlab/settingregistry';
import { Signal } from '@lumino/signaling';

import { GatewayClient } from '../../../gateway/client';
import { NotebookMonitor } from '../../../monitor/notebook-monitor';
import { keepCompanionQuiet } from '../adapters/companion-loader';
import { hostOf } from '../adapters/host';
import { Routes } from '../adapters/routes';
import { Settings } from '../adapters/settings';
import { serverTransport } from '../adapters/transport';
import { forEachNotebook } from '../for-each-notebook';
import { IMonitors } from '../tokens';

const ID = 'jupyterlab-sparkwatch:plugin';

export const monitorsPlugin: JupyterFrontEndPlugin<IMonitors> = {
  id: ID,
  description: 'Follows the Spark sessions and runs of the open notebooks.',
  autoStart: true,
  provides: IMonitors,
  requires: [INotebookTracker, ISettingRegistry],
  activate: async (app, tracker: INotebookTracker, registry: ISettingRegistry) => {
    const notebookOf = (kernelId: string): string | undefined =>
      tracker.find(each => each.sessionContext.session?.kernel?.id === kernelId)?.context.path;
    const routes = new Routes(serverTransport(app.serviceManager.serverSettings), notebookOf);
    return new Monitors(app.shell, tracker, routes, new Settings(await registry.load(ID)));
  }
};

class Monitors implements IMonitors {
  constructor(
    private readonly _shell: JupyterFrontEnd.IShell,
    private readonly _tracker: INotebookTracker,
    private readonly _routes: Routes,
    readonly settings: Settings
  ) {
    this.api = new GatewayClient(_routes.transport);
    _shell.currentChanged?.connect(this._emit, this);
    _tracker.currentChanged.connect(this._emit, this);
    forEachNotebook(_tracker, panel => this.monitorOf(panel));
    for (const signal of [NotebookActions.executionScheduled, NotebookActions.outputCleared]) {
      signal.connect((_, { notebook, cell }) => {
        const panel = _tracker.find(each => each.content === notebook);
        if (panel) {
          this.monitorOf(panel).resetCell(cell.model.id);
        }
      });
    }
  }

  readonly api: GatewayClient;
  readonly currentChanged: Signal<IMonitors, void> = new Signal<IMonitors, void>(this);

  get server(): GatewayClient {
    return this.api;
  }

  get current(): NotebookMonitor | undefined {
    const panel = this._tracker.currentWidget;
    return panel && panel === this._shell.currentWidget ? this.monitorOf(panel) : undefined;
  }

  monitorOf({ context }: NotebookPanel): NotebookMonitor {
    const known = this._monitors.get(context);
    if (known) {
      return known;
    }
    const monitor = new NotebookMonitor(
      hostOf(context, this._tracker, this._routes, this.settings)
    );
    this._monitors.set(context, monitor);
    monitor.sessionChanged.connect(this._emit, this);
    monitor.history.changed.connect(this._emit, this);
    monitor.configureCells.changed.connect(this._emit, this);
    const keepQuietIfOff = (): void => {
      const kernel = context.sessionContext.session?.kernel;
      if (!this.settings.values.enabled && kernel?.connectionStatus === 'connected') {
        keepCompanionQuiet(kernel);
      }
    };
    context.sessionContext.connectionStatusChanged.connect(keepQuietIfOff, monitor);
    keepQuietIfOff();
    context.disposed.connect(() => {
      monitor.dispose();
    });
    return monitor;
  }

  private _emit(): void {
    this.currentChanged.emit();
  }

  private readonly _monitors = new WeakMap<NotebookPanel['context'], NotebookMonitor>();
}

import type { JupyterFrontEnd, JupyterFrontEndPlugin } from '@jupyterlab/application';
import { INotebookTracker, NotebookActions, type NotebookPanel } from '@jupyterlab/notebook';
import { ISettingRegistry } from '@jupyterlab/settingregistry';
import { Signal } from '@lumino/signaling';

import { GatewayClient } from '../../../gateway/client';
import { NotebookMonitor } from '../../../monitor/notebook-monitor';
import { hostOf } from '../adapters/host';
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
  activate: async (app, tracker: INotebookTracker, registry: ISettingRegistry) =>
    new Monitors(
      app.shell,
      tracker,
      new GatewayClient(serverTransport(app.serviceManager.serverSettings)),
      new Settings(await registry.load(ID))
    )
};

class Monitors implements IMonitors {
  constructor(
    private readonly _shell: JupyterFrontEnd.IShell,
    private readonly _tracker: INotebookTracker,
    readonly api: GatewayClient,
    readonly settings: Settings
  ) {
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
    const monitor = new NotebookMonitor(hostOf(context, this._tracker, this.api, this.settings));
    this._monitors.set(context, monitor);
    monitor.sessionChanged.connect(this._emit, this);
    monitor.history.changed.connect(this._emit, this);
    monitor.configureCells.changed.connect(this._emit, this);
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

import type { JupyterFrontEnd, JupyterFrontEndPlugin } from '@jupyterlab/application';
import { INotebookTracker, NotebookActions, type NotebookPanel } from '@jupyterlab/notebook';
import { ISettingRegistry } from '@jupyterlab/settingregistry';
import { Signal } from '@lumino/signaling';

import { PanelApi } from '../../../gateway/client';
import { IMonitors } from '../tokens';
import { NotebookMonitor } from '../../../monitor/notebook-monitor';
import { ServerClient } from '../adapters/transport';
import { Settings } from '../adapters/settings';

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
      new ServerClient(app.serviceManager.serverSettings),
      new Settings(await registry.load(ID))
    )
};

/** Call back for each notebook view, open now or later. */
export function forEachNotebook(
  tracker: INotebookTracker,
  use: (panel: NotebookPanel) => void
): void {
  tracker.forEach(use);
  tracker.widgetAdded.connect((_, panel) => {
    use(panel);
  });
}

class Monitors implements IMonitors {
  constructor(
    private readonly _shell: JupyterFrontEnd.IShell,
    private readonly _tracker: INotebookTracker,
    readonly server: ServerClient,
    readonly settings: Settings
  ) {
    this.api = new PanelApi(server.request);
    _shell.currentChanged?.connect(this._emit, this);
    _tracker.currentChanged.connect(this._emit, this);
    forEachNotebook(_tracker, panel => this.monitorOf(panel));
    for (const signal of [NotebookActions.executionScheduled, NotebookActions.outputCleared]) {
      signal.connect((_, { notebook, cell }) => {
        const panel = _tracker.find(each => each.content === notebook);
        if (panel) {
          this.monitorOf(panel).dismiss(cell.model.id);
          this.monitorOf(panel).memory.expect(cell.model);
        }
      });
    }
  }

  readonly api: PanelApi;

  readonly currentChanged: Signal<IMonitors, void> = new Signal<IMonitors, void>(this);

  get current(): NotebookMonitor | undefined {
    const panel = this._tracker.currentWidget;
    return panel && panel === this._shell.currentWidget ? this.monitorOf(panel) : undefined;
  }

  monitorOf({ context }: NotebookPanel): NotebookMonitor {
    const known = this._monitors.get(context);
    if (known) {
      return known;
    }
    const isInView = (): boolean =>
      !document.hidden && !!this._tracker.find(view => view.context === context && view.isVisible);
    const monitor = new NotebookMonitor(context, this.settings, this.server, isInView);
    this._monitors.set(context, monitor);
    monitor.sessionChanged.connect(this._emit, this);
    monitor.memory.changed.connect(this._emit, this);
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

import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import type { Cell } from '@jupyterlab/cells';
import { INotebookTracker, type Notebook } from '@jupyterlab/notebook';
import { ReactWidget } from '@jupyterlab/ui-components';
import type { PanelLayout } from '@lumino/widgets';
import React from 'react';

import { RunMonitor } from '../views/cell/run-monitor';
import { IMonitors } from '../tokens';
import { forEachNotebook } from './monitors';
import type { NotebookMonitor } from './notebook-monitor';
import type { Settings } from './settings';

export const cellMonitorPlugin: JupyterFrontEndPlugin<void> = {
  id: 'jupyterlab-sparkwatch:cell-monitor',
  description: "Shows a cell's Spark work under it.",
  autoStart: true,
  requires: [IMonitors, INotebookTracker],
  activate: (_, monitors: IMonitors, tracker: INotebookTracker) => {
    forEachNotebook(tracker, panel => {
      mountMonitors(panel.content, monitors.monitorOf(panel), monitors.settings);
    });
  }
};

/**
 * A cell gets its host when it first has a run, and keeps it until it is disposed: taking a child
 * out of a cell that is scrolled away throws. A moved cell is a new widget with the old id.
 */
function mountMonitors(notebook: Notebook, monitor: NotebookMonitor, settings: Settings): void {
  const hosts = new WeakMap<Cell, RunHost>();
  const show = (cell: Cell): void => {
    const known = hosts.get(cell);
    if (known) {
      known.update();
    } else if (cell.model.type === 'code' && monitor.runOf(cell.model.id)) {
      const host = new RunHost(monitor, cell.model.id);
      hosts.set(cell, host);
      void cell.ready.then(() => {
        if (!cell.isDisposed) {
          const layout = cell.layout as PanelLayout;
          const input = layout.widgets.findIndex(each => each.hasClass('jp-Cell-inputWrapper'));
          layout.insertWidget(input + 1, host);
        }
      });
    }
  };
  const showAll = (): void => {
    notebook.widgets.forEach(show);
  };
  // With the notebook as receiver, these connections end when it is disposed.
  monitor.runChanged.connect((_, { cellId }) => {
    notebook.widgets.filter(cell => cell.model.id === cellId).forEach(show);
  }, notebook);
  settings.changed.connect(showAll, notebook);
  notebook.model?.cells.changed.connect(() => {
    queueMicrotask(showAll); // By then the notebook has made the widgets.
  }, notebook);
  showAll();
}

class RunHost extends ReactWidget {
  constructor(
    private readonly _monitor: NotebookMonitor,
    private readonly _cellId: string
  ) {
    super();
    this.addClass('jp-Sparkwatch-host');
  }

  protected render(): React.JSX.Element {
    const monitor = this._monitor;
    const summary = monitor.runOf(this._cellId);
    return summary ? (
      <RunMonitor
        key={summary.run.id}
        summary={summary}
        isUnfolded={monitor.isUnfolded(summary)}
        onToggle={() => {
          monitor.toggleDetails(summary);
        }}
        onCancel={tag => {
          monitor.cancel(summary, tag);
        }}
      />
    ) : (
      <></>
    );
  }
}

import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import type { Cell } from '@jupyterlab/cells';
import { INotebookTracker } from '@jupyterlab/notebook';

import { marksByCell } from '../../../analysis/run/line-marks';
import { forEachNotebook } from '../for-each-notebook';
import { IMonitors } from '../tokens';

/** A run changes many times a second, and its marks seldom do. */
const GATHERING_MS = 200;

export const lineMarksPlugin: JupyterFrontEndPlugin<void> = {
  id: 'jupyterlab-sparkwatch:line-marks',
  description: 'Marks the lines that cost time, that findings point at, and that a cell waits on.',
  autoStart: true,
  requires: [IMonitors, INotebookTracker],
  activate: (_, monitors: IMonitors, tracker: INotebookTracker) => {
    forEachNotebook(tracker, panel => {
      const monitor = monitors.monitorOf(panel);
      const notebook = panel.content;
      /** The marks that each cell has been given, as JSON. */
      const shown = new WeakMap<Cell, string>();
      let isDue = false;
      const show = (): void => {
        isDue = false;
        const runs = monitors.settings.values.lineMarks ? monitor.runs : [];
        const byCell = marksByCell(
          runs.map(run => (run.findings.length ? monitor.history.withoutMuted(run) : run))
        );
        for (const cell of notebook.isDisposed ? [] : notebook.widgets) {
          const marks = byCell.get(cell.model.id) ?? [];
          const json = JSON.stringify(marks);
          if (json !== (shown.get(cell) ?? '[]')) {
            shown.set(cell, json);
            Promise.all([import('../widgets/line-gutter'), cell.ready]).then(
              ([{ showLineMarks }]) =>
                !cell.isDisposed && shown.get(cell) === json && showLineMarks(cell, marks),
              // The server is away, so the next change tries again.
              () => shown.delete(cell)
            );
          }
        }
      };
      const showSoon = (): void => {
        if (!isDue) {
          isDue = true;
          window.setTimeout(show, GATHERING_MS);
        }
      };
      // With the notebook as receiver, these connections end when it is disposed.
      monitor.runChanged.connect(showSoon, notebook);
      monitor.history.changed.connect(showSoon, notebook);
      monitors.settings.changed.connect(showSoon, notebook);
      notebook.model?.cells.changed.connect(showSoon, notebook);
      showSoon();
    });
  }
};

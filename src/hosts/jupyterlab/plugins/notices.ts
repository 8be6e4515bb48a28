import type { JupyterFrontEnd, JupyterFrontEndPlugin } from '@jupyterlab/application';
import { Notification as PageNotice } from '@jupyterlab/apputils';
import { INotebookTracker, type NotebookPanel } from '@jupyterlab/notebook';

import { formatDuration } from '../../../analysis/format';
import type { IRunSummary } from '../../../analysis/run/run-summary';
import { IMonitors } from '../tokens';
import { forEachNotebook } from '../for-each-notebook';

export const noticesPlugin: JupyterFrontEndPlugin<void> = {
  id: 'jupyterlab-sparkwatch:notices',
  description: 'Tells when a long Spark run ends while its notebook is out of sight.',
  autoStart: true,
  requires: [IMonitors, INotebookTracker],
  activate: (app, monitors: IMonitors, tracker: INotebookTracker) => {
    const { settings } = monitors;
    // Tell once for each run, though a thread's run can end twice and a notebook can have two views.
    const told = new Set<string>();
    forEachNotebook(tracker, panel => {
      const monitor = monitors.monitorOf(panel);
      monitor.runChanged.connect((_, { before, after }) => {
        const { notices, noticeAfterSeconds } = settings.values;
        if (!before?.isActive || !after || after.isActive || told.has(after.run.id)) {
          return;
        }
        if (
          notices !== 'off' &&
          after.elapsedMs >= noticeAfterSeconds * 1000 &&
          !monitor.isInView() &&
          indexOfCell(panel, after) >= 0
        ) {
          told.add(after.run.id);
          tell(app, panel, after, notices === 'desktop');
        }
      }, panel);
    });
    settings.changed.connect(() => {
      if (settings.values.notices === 'desktop' && 'Notification' in window) {
        void Notification.requestPermission();
      }
    });
  }
};

/** -1 for the run of a console or another notebook that shares the kernel. */
function indexOfCell(panel: NotebookPanel, { run }: IRunSummary): number {
  return panel.content.widgets.findIndex(cell => cell.model.id === run.cellId);
}

function tell(
  app: JupyterFrontEnd,
  panel: NotebookPanel,
  summary: IRunSummary,
  onDesktop: boolean
): void {
  const ending = summary.state === 'cancelled' ? 'was cancelled' : summary.state;
  const message = `Spark ${ending} after ${formatDuration(summary.elapsedMs)} in ${panel.title.label}`;
  const reveal = (): void => {
    if (panel.isDisposed) {
      return;
    }
    app.shell.activateById(panel.id);
    const index = indexOfCell(panel, summary);
    if (index >= 0) {
      panel.content.activeCellIndex = index;
      void panel.content.scrollToItem(index, 'center');
    }
  };
  const type =
    summary.state === 'succeeded' ? 'success' : summary.state === 'failed' ? 'error' : 'info';
  PageNotice.emit(message, type, {
    autoClose: false,
    actions: [{ label: 'Show cell', callback: reveal }]
  });
  if (
    onDesktop &&
    document.hidden &&
    'Notification' in window &&
    Notification.permission === 'granted'
  ) {
    new Notification(message).onclick = () => {
      window.focus();
      reveal();
    };
  }
}

import type { INotebookTracker, NotebookPanel } from '@jupyterlab/notebook';

/** Call back for each view of a notebook, whether it is open now or opens later. */
export function forEachNotebook(
  tracker: INotebookTracker,
  use: (panel: NotebookPanel) => void
): void {
  tracker.forEach(use);
  tracker.widgetAdded.connect((_, panel) => {
    use(panel);
  });
}

import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import type { Cell } from '@jupyterlab/cells';
import { INotebookTracker } from '@jupyterlab/notebook';
import React from 'react';

import { IMonitors } from '../tokens';
import { ConfigureNotes } from '../../../views/cell/configure-notes';
import { CellSlots } from '../widgets/cell-slots';
import type { IConfigureCell } from '../../../monitor/configure-cells';
import { markNotes } from '../widgets/editor-marks';
import { forEachNotebook } from '../for-each-notebook';

export const configureEditorPlugin: JupyterFrontEndPlugin<void> = {
  id: 'jupyterlab-sparkwatch:configure-editor',
  description: 'Shows what is wrong with a %%configure cell while it is typed.',
  autoStart: true,
  requires: [IMonitors, INotebookTracker],
  activate: (_, monitors: IMonitors, tracker: INotebookTracker) => {
    forEachNotebook(tracker, panel => {
      const { configureCells } = monitors.monitorOf(panel);
      const notebook = panel.content;
      const slots = new CellSlots(notebook, cell =>
        render(cell, configureCells.get(cell.model.id))
      );
      configureCells.changed.connect(() => {
        slots.showAll();
        for (const cell of notebook.widgets) {
          const checked = configureCells.get(cell.model.id);
          if (checked) {
            void cell.ready.then(
              () => isCurrent(cell, checked) && markNotes(cell, checked.check.notes)
            );
          } else {
            markNotes(cell, []);
          }
        }
      }, notebook);
    });
  }
};

function isCurrent(cell: Cell, { source }: IConfigureCell): boolean {
  return !cell.isDisposed && cell.model.sharedModel.getSource() === source;
}

function render(cell: Cell, checked: IConfigureCell | undefined): React.JSX.Element | undefined {
  if (!checked?.check.notes.length) {
    return undefined;
  }
  const mend = (source: string): void => {
    if (isCurrent(cell, checked)) {
      cell.model.sharedModel.setSource(source);
    }
  };
  return <ConfigureNotes source={checked.source} check={checked.check} onMend={mend} />;
}

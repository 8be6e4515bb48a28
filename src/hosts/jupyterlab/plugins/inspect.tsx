import { ILabShell, type JupyterFrontEndPlugin } from '@jupyterlab/application';
import { ICommandPalette } from '@jupyterlab/apputils';
import { INotebookTracker } from '@jupyterlab/notebook';
import React from 'react';

import { Lines } from '../../../views/controls/line-link';
import { linesFor } from '../actions/lines';
import { CommandIDs, IMonitors } from '../tokens';
import { LiveInspection } from '../widgets/lazy-inspection';
import { showTab } from '../widgets/tabs';

export const inspectPlugin: JupyterFrontEndPlugin<void> = {
  id: 'jupyterlab-sparkwatch:inspect',
  description: "Opens the inspector on a notebook's whole application.",
  autoStart: true,
  requires: [IMonitors, INotebookTracker],
  optional: [ILabShell, ICommandPalette],
  activate: (
    app,
    monitors: IMonitors,
    tracker: INotebookTracker,
    shell: ILabShell | null,
    palette: ICommandPalette | null
  ) => {
    app.commands.addCommand(CommandIDs.inspect, {
      label: 'Inspect Spark Application',
      describedBy: { args: { type: 'object', properties: {} } },
      isEnabled: () =>
        !!tracker.currentWidget && !!monitors.monitorOf(tracker.currentWidget).session?.facts,
      execute: () => {
        const panel = tracker.currentWidget;
        const monitor = panel && monitors.monitorOf(panel);
        const session = monitor?.activity?.currentSession;
        if (!panel || !monitor || !session) {
          return;
        }
        if (shell) {
          const content = (
            <Lines.Provider value={linesFor(app, panel, monitor)}>
              <LiveInspection {...{ monitors, panel, session }} />
            </Lines.Provider>
          );
          const tab = showTab(shell, session.facts.id, `Spark: ${panel.title.label}`, content);
          // Once the notebook is closed, nothing follows its session any more.
          panel.disposed.connect(() => tab.dispose(), tab);
        } else if (panel.content.activeCell) {
          // Notebook 7 has no tabs.
          monitor.inspect(panel.content.activeCell.model.id, { session, isWhole: true });
        }
      }
    });
    palette?.addItem({ command: CommandIDs.inspect, category: 'Sparkwatch' });
  }
};

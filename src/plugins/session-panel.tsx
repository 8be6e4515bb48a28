import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { ICommandPalette } from '@jupyterlab/apputils';
import { INotebookTracker } from '@jupyterlab/notebook';
import { ReactWidget, UseSignal } from '@jupyterlab/ui-components';
import React from 'react';

import { CommandIDs, IMonitors, PALETTE_CATEGORY } from '../tokens';
import { sparkIcon } from '../views/icons';
import { SessionDetails } from '../views/session/session-details';

export const sessionPanelPlugin: JupyterFrontEndPlugin<void> = {
  id: 'jupyterlab-sparkwatch:session-panel',
  description: "Shows the active notebook's Spark session in the right side bar.",
  autoStart: true,
  requires: [IMonitors, INotebookTracker],
  optional: [ICommandPalette],
  activate: (
    app,
    monitors: IMonitors,
    tracker: INotebookTracker,
    palette: ICommandPalette | null
  ) => {
    const render = (): React.ReactNode => {
      const notebook = tracker.currentWidget;
      return (
        <SessionDetails
          notebook={notebook?.title.label}
          session={notebook ? monitors.monitorOf(notebook).session : undefined}
          isEnabled={monitors.settings.values.enabled}
        />
      );
    };
    const panel = ReactWidget.create(
      <UseSignal signal={monitors.currentChanged}>{render}</UseSignal>
    );
    panel.id = 'sparkwatch-session';
    panel.title.icon = sparkIcon;
    panel.title.caption = 'Spark Session';
    panel.node.setAttribute('role', 'region');
    panel.node.setAttribute('aria-label', panel.title.caption);
    app.shell.add(panel, 'right', { rank: 900 });

    app.commands.addCommand(CommandIDs.showSession, {
      label: 'Show Spark Session',
      describedBy: { args: { type: 'object', properties: {} } },
      execute: () => {
        app.shell.activateById(panel.id);
      }
    });
    palette?.addItem({ command: CommandIDs.showSession, category: PALETTE_CATEGORY });
  }
};

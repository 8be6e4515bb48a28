import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { INotebookTracker } from '@jupyterlab/notebook';
import { ReactWidget, UseSignal } from '@jupyterlab/ui-components';
import React from 'react';

import { IMonitors, SESSION_PANEL_ID } from '../tokens';
import { sparkIcon } from '../views/icons';
import { SessionDetails } from '../views/session/session-details';

export const sessionPanelPlugin: JupyterFrontEndPlugin<void> = {
  id: 'jupyterlab-sparkwatch:session-panel',
  description: "Shows the active notebook's Spark session in the right side bar.",
  autoStart: true,
  requires: [IMonitors, INotebookTracker],
  activate: (app, monitors: IMonitors, tracker: INotebookTracker) => {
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
    panel.id = SESSION_PANEL_ID;
    panel.title.icon = sparkIcon;
    panel.title.caption = 'Spark Session';
    panel.node.setAttribute('role', 'region');
    panel.node.setAttribute('aria-label', panel.title.caption);
    app.shell.add(panel, 'right', { rank: 900 });
  }
};

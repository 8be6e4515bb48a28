import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { IStatusBar } from '@jupyterlab/statusbar';
import { ReactWidget, UseSignal } from '@jupyterlab/ui-components';
import React from 'react';

import type { ISessionSummary } from '../../../analysis/run/session-summary';
import { CommandIDs, IMonitors } from '../tokens';
import { StatusItem } from '../../../views/session/status-item';

const ID = 'jupyterlab-sparkwatch:status-bar';

export const statusBarPlugin: JupyterFrontEndPlugin<void> = {
  id: ID,
  description: "Shows the active notebook's Spark session in the status bar.",
  autoStart: true,
  requires: [IMonitors],
  optional: [IStatusBar],
  activate: (app, monitors: IMonitors, statusBar: IStatusBar | null) => {
    const shown = (): ISessionSummary | undefined => {
      const session = monitors.current?.session;
      return session?.state !== 'none' || session.problem ? session : undefined;
    };
    const showSession = (): void => void app.commands.execute(CommandIDs.showSession);
    const apply = (): void => void app.commands.execute(CommandIDs.applyConfiguration);
    const render = (): React.ReactNode => {
      const session = shown();
      const onApply = monitors.current?.configureCells.unapplied && apply;
      return session && <StatusItem session={session} onClick={showSession} onApply={onApply} />;
    };
    statusBar?.registerStatusItem(ID, {
      item: ReactWidget.create(<UseSignal signal={monitors.currentChanged}>{render}</UseSignal>),
      align: 'left',
      rank: 5,
      isActive: () => shown() !== undefined,
      activeStateChanged: monitors.currentChanged
    });
  }
};

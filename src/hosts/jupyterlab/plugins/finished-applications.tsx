import { ILabShell, type JupyterFrontEndPlugin } from '@jupyterlab/application';
import { ICommandPalette, InputDialog } from '@jupyterlab/apputils';
import { PathExt } from '@jupyterlab/coreutils';
import { IDefaultFileBrowser } from '@jupyterlab/filebrowser';
import React from 'react';

import { lazyView } from '../../../views/controls/lazy-view';
import { CommandIDs, IMonitors } from '../tokens';
import { sparkIcon } from '../widgets/spark-icon';
import type { Origin } from '../worker/messages';
import { FinishedInspection } from '../widgets/lazy-inspection';
import { showTab } from '../widgets/tabs';

const HistoryBrowser = lazyView(
  'The list of applications',
  () => import('../../../views/finished-applications/history-browser')
);

export const finishedApplicationsPlugin: JupyterFrontEndPlugin<void> = {
  id: 'jupyterlab-sparkwatch:finished-applications',
  description: "Opens event logs, and History Servers' applications.",
  autoStart: true,
  requires: [IMonitors],
  optional: [ILabShell, IDefaultFileBrowser, ICommandPalette],
  activate: (
    app,
    { api, settings }: IMonitors,
    shell: ILabShell | null,
    browser: IDefaultFileBrowser | null,
    palette: ICommandPalette | null
  ) => {
    // Notebook 7 has no tabs.
    if (!shell) {
      return;
    }
    const open = (origin: Origin, title: string, attemptId?: string): void => {
      const { serverSettings } = app.serviceManager;
      const content = (
        <FinishedInspection {...{ serverSettings, settings, origin, title, attemptId }} />
      );
      showTab(shell, JSON.stringify([origin, attemptId]), title, content);
    };
    const selected = (): string | undefined => [...(browser?.selectedItems() ?? [])][0]?.path;

    app.commands.addCommand(CommandIDs.openLog, {
      label: ({ isPalette }) => (isPalette ? 'Open Spark Event Log…' : 'Open as Spark Event Log'),
      icon: ({ isPalette }) =>
        isPalette ? undefined : sparkIcon.bindprops({ stylesheet: 'menuItem' }),
      describedBy: {
        args: {
          type: 'object',
          properties: {
            path: { type: 'string', description: "A file, folder or zip, from Jupyter's root" }
          }
        }
      },
      execute: async ({ path, isPalette }) => {
        const chosen =
          typeof path === 'string'
            ? path
            : (!isPalette && selected()) || (await askForPath(selected()));
        if (chosen) {
          const normal = PathExt.removeSlash(PathExt.normalize(chosen.trim())).replace(/\/$/, '');
          open({ path: normal }, PathExt.basename(normal));
        }
      }
    });
    app.commands.addCommand(CommandIDs.browseHistory, {
      label: 'Browse Spark History Server',
      describedBy: { args: { type: 'object', properties: {} } },
      execute: () => {
        const content = (
          <HistoryBrowser
            readOverview={() => api.overview()}
            readApplications={endpointId => api.applications(endpointId)}
            onOpen={(endpointId, { id, name }, attemptId) =>
              open({ endpointId, applicationId: id }, name || id, attemptId)
            }
          />
        );
        showTab(shell, 'history', 'Spark History', content);
      }
    });
    palette?.addItem({
      command: CommandIDs.openLog,
      args: { isPalette: true },
      category: 'Sparkwatch'
    });
    palette?.addItem({ command: CommandIDs.browseHistory, category: 'Sparkwatch' });
    app.contextMenu.addItem({
      command: CommandIDs.openLog,
      selector: '.jp-DirListing-item:not([data-file-type="notebook"])',
      rank: 3.5
    });
  }
};

async function askForPath(text: string | undefined): Promise<string | null> {
  const label = "A file, folder or zip, from Jupyter's root folder";
  return (
    await InputDialog.getText({ title: 'Open Spark Event Log', label, text, okLabel: 'Open' })
  ).value;
}

import { ILabShell, type JupyterFrontEndPlugin } from '@jupyterlab/application';
import { ICommandPalette, Notification } from '@jupyterlab/apputils';
import { IDefaultFileBrowser } from '@jupyterlab/filebrowser';

import type { FinishedTabs } from '../widgets/finished-tabs';
import { CommandIDs, IMonitors } from '../tokens';
import { sparkIcon } from '../widgets/spark-icon';

export const finishedApplicationsPlugin: JupyterFrontEndPlugin<void> = {
  id: 'jupyterlab-sparkwatch:finished-applications',
  description: "Opens event logs, and History Servers' applications.",
  autoStart: true,
  requires: [IMonitors],
  optional: [ILabShell, IDefaultFileBrowser, ICommandPalette],
  activate: (
    app,
    monitors: IMonitors,
    shell: ILabShell | null,
    browser: IDefaultFileBrowser | null,
    palette: ICommandPalette | null
  ) => {
    // Notebook 7 has no tabs.
    if (!shell) {
      return;
    }
    const withTabs = (act: (tabs: FinishedTabs) => void | Promise<void>): Promise<void> =>
      import('../widgets/finished-tabs').then(
        ({ FinishedTabs }) =>
          act(new FinishedTabs(shell, app.serviceManager.serverSettings, monitors)),
        () => void Notification.error('The reader of logs could not be loaded. Reload the page.')
      );
    const selected = (): string | undefined => [...(browser?.selectedItems() ?? [])][0]?.path;

    app.commands.addCommand(CommandIDs.openLog, {
      label: ({ isPalette }) => (isPalette ? 'Open Spark Event Log…' : 'Open as Spark Event Log'),
      icon: ({ isPalette }) =>
        isPalette ? undefined : sparkIcon.bindprops({ stylesheet: 'menuItem' }),
      describedBy: {
        args: {
          type: 'object',
          properties: {
            path: {
              type: 'string',
              description: "A file, folder or archive, from Jupyter's root or at an address"
            }
          }
        }
      },
      execute: ({ path, isPalette }) => {
        const chosen = typeof path === 'string' ? path : !isPalette && selected();
        return withTabs(tabs => (chosen ? tabs.openLog(chosen) : tabs.askForLog(selected())));
      }
    });
    app.commands.addCommand(CommandIDs.browseHistory, {
      label: 'Browse Spark History Server',
      describedBy: { args: { type: 'object', properties: {} } },
      execute: () => withTabs(tabs => tabs.browseHistory())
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

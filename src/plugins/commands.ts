import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { ICommandPalette } from '@jupyterlab/apputils';
import { INotebookTracker } from '@jupyterlab/notebook';

import type { IRunSummary } from '../analysis/run-summary';
import { CommandIDs, IMonitors, SESSION_PANEL_ID } from '../tokens';

export const commandsPlugin: JupyterFrontEndPlugin<void> = {
  id: 'jupyterlab-sparkwatch:commands',
  description: "Puts the monitor's actions in the command palette.",
  autoStart: true,
  requires: [IMonitors, INotebookTracker],
  optional: [ICommandPalette],
  activate: (
    app,
    monitors: IMonitors,
    tracker: INotebookTracker,
    palette: ICommandPalette | null
  ) => {
    const add = (command: string, options: Parameters<typeof app.commands.addCommand>[1]): void => {
      const describedBy = { args: { type: 'object', properties: {} } };
      app.commands.addCommand(command, { describedBy, ...options });
      palette?.addItem({ command, category: 'Sparkwatch' });
    };
    const selectedRun = (): IRunSummary | undefined =>
      monitors.current?.runOf(tracker.activeCell?.model.id ?? '');
    // Shift+Enter moves the selection on, so the latest run that is going stands in for it.
    const activeRun = (): IRunSummary | undefined =>
      selectedRun()?.isActive
        ? selectedRun()
        : monitors.current?.activeRuns.sort((a, b) => a.run.startedAt - b.run.startedAt).at(-1);
    const uiUrl = (): string | undefined => monitors.current?.session?.uiUrl;

    add(CommandIDs.showSession, {
      label: 'Show Spark Session',
      execute: () => app.shell.activateById(SESSION_PANEL_ID)
    });
    add(CommandIDs.cancelRun, {
      label: 'Cancel Spark Run',
      isEnabled: () => activeRun() !== undefined,
      execute: () => {
        const run = activeRun();
        if (run) {
          monitors.current?.cancel(run);
        }
      }
    });
    add(CommandIDs.toggleDetails, {
      label: 'Fold or Unfold Spark Details',
      isEnabled: () => (selectedRun() ?? activeRun()) !== undefined,
      execute: () => {
        const run = selectedRun() ?? activeRun();
        if (run) {
          monitors.current?.toggleDetails(run);
        }
      }
    });
    add(CommandIDs.openSparkUi, {
      label: "Open Spark's UI",
      isEnabled: () => uiUrl() !== undefined,
      execute: () => {
        if (uiUrl()) {
          window.open(uiUrl(), '_blank', 'noopener,noreferrer');
        }
      }
    });
    add(CommandIDs.toggleEnabled, {
      label: 'Monitor Spark',
      isToggled: () => monitors.settings.values.enabled,
      execute: () => monitors.settings.setEnabled(!monitors.settings.values.enabled)
    });
  }
};

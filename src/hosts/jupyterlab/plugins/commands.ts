import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { ICommandPalette } from '@jupyterlab/apputils';
import { INotebookTracker } from '@jupyterlab/notebook';

import type { IRunSummary } from '../../../analysis/run/run-summary';
import { CommandIDs, IMonitors, SESSION_PANEL_ID } from '../tokens';
import type { NotebookMonitor } from '../../../monitor/notebook-monitor';
import { applyConfiguration, startAgain, stopAfterAsking } from '../actions/session-actions';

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
    // Shift+Enter selects the next cell. If that cell is not running, take the latest run that is.
    const activeRun = (): IRunSummary | undefined =>
      selectedRun()?.isActive
        ? selectedRun()
        : monitors.current?.activeRuns.sort((a, b) => a.run.startedAt - b.run.startedAt).at(-1);
    const uiUrl = (): string | undefined => {
      const session = monitors.current?.session;
      return session?.state === 'stopped' ? session.facts?.historyUrl : session?.uiUrl;
    };

    add(CommandIDs.showSession, {
      label: 'Show Spark Session',
      execute: () => app.shell.activateById(SESSION_PANEL_ID)
    });
    // These commands act on the session panel's notebook, even while another kind of tab is in front.
    const shown = (): NotebookMonitor | undefined =>
      tracker.currentWidget ? monitors.monitorOf(tracker.currentWidget) : undefined;
    add(CommandIDs.applyConfiguration, {
      label: 'Apply %%configure and Restart Spark',
      isEnabled: () => shown()?.configureCells.unapplied !== undefined,
      execute: () => {
        const cell = shown()?.configureCells.unapplied;
        const hasEnded = shown()?.session?.state === 'stopped';
        return (
          cell &&
          tracker.currentWidget &&
          applyConfiguration(tracker.currentWidget, cell, { hasEnded })
        );
      }
    });
    add(CommandIDs.startSession, {
      label: 'Start Spark Session Again',
      isEnabled: () => shown()?.session?.state === 'stopped',
      execute: () => {
        const panel = tracker.currentWidget;
        return panel && startAgain(panel, monitors.monitorOf(panel));
      }
    });
    add(CommandIDs.stopSession, {
      label: 'Stop Spark Session',
      isEnabled: () => ['starting', 'idle', 'busy'].includes(shown()?.session?.state ?? ''),
      execute: () => {
        const [kernelId, sessionId] = [shown()?.kernelId, shown()?.session?.facts?.id];
        const name = `the Spark session of ${tracker.currentWidget?.title.label}`;
        return (
          kernelId &&
          sessionId &&
          stopAfterAsking(name, () => monitors.api.stop(kernelId, sessionId))
        );
      }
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

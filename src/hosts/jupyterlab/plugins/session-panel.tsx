import type { JupyterFrontEnd, JupyterFrontEndPlugin } from '@jupyterlab/application';
import { Notification } from '@jupyterlab/apputils';
import { INotebookTracker, type NotebookPanel } from '@jupyterlab/notebook';
import { ReactWidget } from '@jupyterlab/ui-components';
import React from 'react';

import { settingChanges } from '../../../analysis/compare/change';
import { storableSettings } from '../../../analysis/saved-runs/history';
import { settingsOf, type SparkSettings } from '../../../model/settings/spark-settings';
import { ProblemError } from '../../../model/problems';
import { CommandIDs, IMonitors, SESSION_PANEL_ID } from '../tokens';
import { sparkIcon } from '../widgets/spark-icon';
import { lazyView } from '../../../views/controls/lazy-view';
import type { IClusterActions, INotebookView } from '../../../views/session/panel-props';
import { changeSettings } from '../actions/finding-actions';
import { stopAfterAsking, writeConfiguration } from '../actions/session-actions';

const SessionPanel = lazyView('The panel', () => import('../../../views/session/session-panel'));

export const sessionPanelPlugin: JupyterFrontEndPlugin<void> = {
  id: 'jupyterlab-sparkwatch:session-panel',
  description: "Shows the active notebook's Spark session in the right side bar.",
  autoStart: true,
  requires: [IMonitors, INotebookTracker],
  activate: (app, monitors: IMonitors, tracker: INotebookTracker) => {
    const cluster = clusterActions(app, monitors);
    const panel = new Panel(isVisible => {
      const notebook = tracker.currentWidget;
      return (
        <SessionPanel
          notebook={notebook ? notebookView(app, monitors, notebook) : undefined}
          cluster={cluster}
          isEnabled={monitors.settings.values.enabled}
          isVisible={isVisible}
        />
      );
    });
    monitors.currentChanged.connect(() => panel.isVisible && panel.update());
    app.shell.add(panel, 'right', { rank: 900 });
  }
};

/** Its content is loaded when it is first shown. */
class Panel extends ReactWidget {
  constructor(private readonly _render: (isVisible: boolean) => React.JSX.Element) {
    super();
    this.id = SESSION_PANEL_ID;
    this.title.icon = sparkIcon;
    this.title.caption = 'Spark Session';
    this.node.setAttribute('role', 'region');
    this.node.setAttribute('aria-label', this.title.caption);
  }

  protected render(): React.JSX.Element {
    this._hasBeenShown ||= this.isVisible;
    return this._hasBeenShown ? this._render(this.isVisible) : <></>;
  }

  protected onAfterShow(): void {
    this.update();
  }

  protected onAfterHide(): void {
    this.update();
  }

  private _hasBeenShown = false;
}

function notebookView(
  app: JupyterFrontEnd,
  monitors: IMonitors,
  panel: NotebookPanel
): INotebookView {
  const { api } = monitors;
  const monitor = monitors.monitorOf(panel);
  const { kernelId, session, configureCells } = monitor;
  const ofSession =
    <T,>(call: (kernelId: string, sessionId: string) => Promise<T>) =>
    (): Promise<T> =>
      kernelId && session?.facts
        ? call.call(api, kernelId, session.facts.id)
        : Promise.reject(new ProblemError('no-session'));
  const command = (id: string) => (): void => void app.commands.execute(id);
  return {
    name: panel.title.label,
    session,
    workers: monitor.workers,
    master: monitor.target?.master,
    cellSettings: configureCells.cells[0]?.check.settings,
    unapplied: configureCells.unapplied?.check.changed,
    now: () => monitor.now(),
    readSettings: ofSession(api.settings),
    readLog: ofSession(api.log),
    readEmitter: ofSession(api.emitter),
    write: values => writeConfiguration(panel, api, values),
    readHistories: () => monitor.history.cells,
    onRestore: settings => restore(monitors, panel, settings),
    onApply: command(CommandIDs.applyConfiguration),
    onInspect: command(CommandIDs.inspect),
    onStart: command(CommandIDs.startSession),
    onStop: command(CommandIDs.stopSession)
  };
}

function restore(monitors: IMonitors, panel: NotebookPanel, settings: SparkSettings): void {
  const { activity, configureCells } = monitors.monitorOf(panel);
  const session = activity?.currentSession;
  const present = session?.application.environment
    ? {
        ...settingsOf(session.application),
        ...activity?.sqlSettingsAt(activity.runs.at(-1), session)
      }
    : (configureCells.cells[0]?.check.settings ?? {});
  const changes = settingChanges(storableSettings(present), settings, session?.facts.version);
  if (changes.length) {
    changeSettings(monitors, panel, changes);
  } else {
    Notification.info('These are the present settings.', { autoClose: 5000 });
  }
}

function clusterActions(app: JupyterFrontEnd, { api }: IMonitors): IClusterActions {
  return {
    readOverview: () => api.overview(),
    readSessions: endpoint => api.listed(endpoint.id),
    readDefaults: endpoint => api.defaults(endpoint.id),
    checkConnection: endpoint => api.checkConnection(endpoint.id),
    stopHeld: ({ kernelId, id, notebook }) =>
      stopAfterAsking(`the Spark session of ${notebook ?? 'this kernel'}`, () =>
        api.stop(kernelId, id)
      ),
    stopListed: (endpoint, session) =>
      stopAfterAsking(
        `session ${session.id}${session.user ? ` of ${session.user}` : ''} on ${endpoint.name}`,
        () => api.stopListed(endpoint.id, session)
      ),
    onOpenNotebook: path => void app.commands.execute('docmanager:open', { path })
  };
}

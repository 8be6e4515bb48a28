/** Opens the tabs for event logs and History Servers. This module is loaded on first use. */

import type { ILabShell } from '@jupyterlab/application';
import { InputDialog } from '@jupyterlab/apputils';
import { PathExt } from '@jupyterlab/coreutils';
import type { ServerConnection } from '@jupyterlab/services';
import React from 'react';

import type { IPlace } from '../../../analysis/inspection/place';
import { schemeOf } from '../../../sources/event-log/store-files';
import HistoryBrowser from '../../../views/finished-applications/history-browser';
import type { SurveySubject } from '../adapters/survey-reader';
import type { IMonitors } from '../tokens';
import type { IFinishedInspectionProps } from './finished-inspection';
import { FinishedInspection, Survey } from './lazy-inspection';
import { showTab } from './tabs';
import { nameOfOrigin, type Origin } from '../worker/messages';

type InspectionOptions = Pick<IFinishedInspectionProps, 'attemptId' | 'wantedPlace' | 'ifSeveral'>;

export class FinishedTabs {
  constructor(
    private readonly _shell: ILabShell,
    private readonly _serverSettings: ServerConnection.ISettings,
    private readonly _monitors: IMonitors
  ) {}

  async askForLog(selected: string | undefined): Promise<void> {
    const folders = await this._monitors.api.logFolders().catch(() => []);
    const label =
      "A file, folder or archive, from Jupyter's root folder" +
      (folders.length ? `, or an address below ${folders.join(' or ')}` : '');
    const text = selected ?? folders[0];
    const dialog = { title: 'Open Spark Event Log', label, text, okLabel: 'Open' };
    const { value } = await InputDialog.getText(dialog);
    if (value) {
      this.openLog(value);
    }
  }

  /** `text` is a path from Jupyter's root, or an address. Several applications open as a table. */
  openLog(text: string): void {
    const tidy = text.trim().replace(/\/+$/, '');
    const place = schemeOf(text.trim())
      ? { address: tidy }
      : { path: PathExt.removeSlash(PathExt.normalize(tidy)) };
    const title = nameOfOrigin(place).split('/').at(-1) ?? '';
    this._inspect(place, title, { ifSeveral: this._survey(place, title) });
  }

  browseHistory(): void {
    const { api } = this._monitors;
    const content = (
      <HistoryBrowser
        readOverview={() => api.overview()}
        readApplications={endpointId => api.applications(endpointId)}
        onOpen={(endpointId, { id, name }, attemptId) =>
          this._inspect({ endpointId, applicationId: id }, name || id, { attemptId })
        }
        onRank={(endpointId, applications) => {
          const origins = applications.map(({ id }) => ({ endpointId, applicationId: id }));
          const title = 'Spark applications';
          showTab(this._shell, `ranked ${endpointId}`, title, this._survey({ origins }, title));
        }}
      />
    );
    showTab(this._shell, 'history', 'Spark History', content);
  }

  private _inspect(origin: Origin, title: string, options: InspectionOptions): void {
    const { settings } = this._monitors;
    const content = (
      <FinishedInspection
        serverSettings={this._serverSettings}
        {...{ settings, origin, title, ...options }}
      />
    );
    const subject = JSON.stringify([{ ...origin, log: nameOfOrigin(origin) }, options.attemptId]);
    showTab(this._shell, subject, title, content);
  }

  private _survey(subject: SurveySubject, title: string): React.JSX.Element {
    const { settings } = this._monitors;
    const onOpen = (origin: Origin, name: string, wantedPlace?: IPlace): void =>
      this._inspect(origin, name, { wantedPlace });
    return (
      <Survey serverSettings={this._serverSettings} {...{ settings, subject, title, onOpen }} />
    );
  }
}

import { Notification } from '@jupyterlab/apputils';
import type { NotebookPanel } from '@jupyterlab/notebook';

import { FINDING_TITLES } from '../../../analysis/findings/kinds';
import type { ISettingChange } from '../../../analysis/findings/rule';
import type { IMonitors } from '../tokens';
import type { IFindingActions } from '../../../views/findings/findings';

const UNDO_MS = 10_000;

export function changeSettings(
  monitors: IMonitors,
  panel: NotebookPanel,
  changes: readonly ISettingChange[],
  cellId?: string
): void {
  // In sparkmagic's own kernels every cell goes to Livy.
  const isOwnKernel = /^(?:pyspark|spark|sparkr)kernel$/.test(
    panel.sessionContext.session?.kernel?.name ?? ''
  );
  const needsMagic = monitors.monitorOf(panel).session?.facts?.kind === 'livy' && !isOwnKernel;
  void import('./setting-changes').then(({ applyChanges }) =>
    applyChanges({ panel, api: monitors.api, needsMagic, cellId }, changes)
  );
}

export function findingActions(
  monitors: IMonitors,
  panel: NotebookPanel,
  cellId?: string
): Omit<IFindingActions, 'onDiagnose'> {
  const { settings } = monitors;
  return {
    onApply: changes => changeSettings(monitors, panel, changes, cellId),
    onMute: kind => {
      void settings.setMuted(kind, true);
      Notification.info(`"${FINDING_TITLES[kind]}" is muted, in Sparkwatch's settings.`, {
        autoClose: UNDO_MS,
        actions: [{ label: 'Undo', callback: () => void settings.setMuted(kind, false) }]
      });
    }
  };
}

import { Notification } from '@jupyterlab/apputils';
import type { NotebookPanel } from '@jupyterlab/notebook';

import { FINDING_TITLES } from '../../../analysis/findings/kinds';
import type { ISettingChange } from '../../../analysis/findings/rule';
import type { IKeySubject } from '../../../analysis/keys/key-subject';
import type { IProfileTarget } from '../../../analysis/profile/profile';
import type { NotebookMonitor } from '../../../monitor/notebook-monitor';
import type { IMonitors } from '../tokens';
import type { IFindingActions } from '../../../views/findings/findings';

const UNDO_MS = 10_000;

/** An action's code is fetched at its first use, and again at the next if that failed. */
function tellNotLoaded(): void {
  Notification.error('This could not be loaded from the Jupyter server. Try again.', {
    autoClose: false
  });
}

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
  import('./setting-changes').then(
    ({ applyChanges }) => applyChanges({ panel, api: monitors.api, needsMagic, cellId }, changes),
    tellNotLoaded
  );
}

export function profileTasks(
  monitor: NotebookMonitor,
  cellId: string,
  target: IProfileTarget
): void {
  const session = monitor.runOf(cellId)?.parts.at(-1)?.session;
  import('../../../monitor/probes').then(
    ({ startProfile }) =>
      session && monitor.probe(cellId, 'profile', startProfile(monitor, session, target)),
    tellNotLoaded
  );
}

/** The keys are shown under the cell whose run has the finding. */
function showKeys(monitor: NotebookMonitor, subject: IKeySubject): void {
  const { run, parts } = monitor.runs.find(each => each.run.id === subject.question.runId) ?? {};
  const session = parts?.at(-1)?.session;
  import('../../../monitor/probes').then(
    ({ prepareKeyCount }) =>
      run &&
      session &&
      monitor.probe(run.cellId, 'keys', prepareKeyCount(monitor, session, subject)),
    tellNotLoaded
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
    onShowKeys: cellId ? subject => showKeys(monitors.monitorOf(panel), subject) : undefined,
    onMute: kind => {
      void settings.setMuted(kind, true);
      Notification.info(`"${FINDING_TITLES[kind]}" is muted, in Sparkwatch's settings.`, {
        autoClose: UNDO_MS,
        actions: [{ label: 'Undo', callback: () => void settings.setMuted(kind, false) }]
      });
    }
  };
}

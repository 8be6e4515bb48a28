/** What a person can do to a notebook's session. An action that loses work asks first. */

import { Dialog, Notification, showDialog } from '@jupyterlab/apputils';
import type { Cell, CodeCell } from '@jupyterlab/cells';
import type { NotebookPanel } from '@jupyterlab/notebook';
import { OutputArea } from '@jupyterlab/outputarea';

import { problemOf } from '../../../model/problems';
import type { GatewayClient } from '../../../gateway/client';
import { type IConfigureCell, isConfigureCell } from '../../../monitor/configure-cells';
import type { NotebookMonitor } from '../../../monitor/notebook-monitor';
import { LabCell } from '../adapters/notebook';

const LOST = 'Its data in memory and its temporary views will be lost, and its jobs stopped.';

/** Run the cell with -f, leaving its source as it is: the next Run All should not restart Spark. */
export async function applyConfiguration(
  panel: NotebookPanel,
  { cellId, source, check }: IConfigureCell,
  { hasEnded = false, stopsFirst = false } = {}
): Promise<void> {
  const body = `This changes ${check.changed.join(', ')}, and needs a new session. ${LOST}`;
  if (!hasEnded && !(await confirm('Restart the Spark session?', body, 'Restart'))) {
    return;
  }
  const cell = (await reveal(panel, cellId)) as CodeCell | undefined;
  if (cell) {
    const code = source
      .trimStart()
      .replace('%%configure', stopsFirst ? '$& --stop-first' : '$& -f');
    // It rejects if the kernel goes away, which the notebook shows by itself.
    await OutputArea.execute(code, cell.outputArea, panel.sessionContext, { cellId }).catch(
      () => undefined
    );
  }
}

/**
 * Start a session in place of one that has ended. If the `%%configure` cell has changed since, as
 * when a remedy was applied, the new session gets that. Given a cell, the start shows under that cell.
 */
export function startAgain(panel: NotebookPanel, monitor: NotebookMonitor, cellId?: string): void {
  const { unapplied } = monitor.configureCells;
  const lackedRoom = cellId && monitor.runOf(cellId)?.problem?.kind === 'session-no-room';
  const refused = lackedRoom ? monitor.configureCells.get(cellId) : undefined;
  if (refused) {
    void applyConfiguration(panel, refused, { stopsFirst: true });
  } else if (unapplied) {
    void applyConfiguration(panel, unapplied, { hasEnded: true });
  } else {
    monitor.startSession(cellId);
  }
}

/**
 * Set values in the notebook's `%%configure` cell, or with null take them out. If there is no such
 * cell, one is added at the top. Returns a function that undoes the change, or undefined if there was
 * nothing to change.
 */
export async function writeConfiguration(
  panel: NotebookPanel,
  api: GatewayClient,
  values: Record<string, string | number | null>
): Promise<(() => void) | undefined> {
  const notebook = panel.context.model;
  const known = [...notebook.cells].find(cell => isConfigureCell(new LabCell(cell)))?.sharedModel;
  const before = known?.getSource();
  const source = await api.editCell(before ?? '%%configure', values);
  if (known?.getSource() !== before) {
    return writeConfiguration(panel, api, values); // The person typed in the cell meanwhile.
  }
  if (source === (before ?? '%%configure')) {
    return undefined;
  }
  known?.setSource(source);
  const cell = known ?? notebook.sharedModel.insertCell(0, { cell_type: 'code', source });
  await reveal(panel, cell.getId());
  return () => {
    const place = notebook.sharedModel.cells.findIndex(each => each === cell);
    if (place < 0 || cell.getSource() !== source) {
      Notification.warning('The %%configure cell has changed since, and is left as it is.');
    } else if (before === undefined) {
      notebook.sharedModel.deleteCell(place);
    } else {
      cell.setSource(before);
    }
  };
}

/** Resolves once the session has been stopped, or the person has said no. */
export async function stopAfterAsking(name: string, stop: () => Promise<void>): Promise<void> {
  if (await confirm(`Stop ${name}?`, LOST, 'Stop')) {
    await stop().catch(tellWhyNot('stopped'));
  }
}

export async function killAfterAsking(
  what: 'stage' | 'task',
  id: number,
  kill: () => Promise<void>
): Promise<void> {
  const outcome =
    what === 'stage'
      ? 'The jobs that need it will fail, and their cell with them.'
      : 'Its work so far is lost, and Spark tries it again. In local mode on Spark 3.5, that can fail the job.';
  if (await confirm(`Kill ${what} ${id}?`, outcome, 'Kill')) {
    await kill().catch(tellWhyNot('killed'));
  }
}

function tellWhyNot(done: string): (error: unknown) => void {
  return error =>
    void Notification.error(`It was not ${done}. ${problemOf(error).cause}`, { autoClose: false });
}

async function confirm(title: string, body: string, label: string): Promise<boolean> {
  const buttons = [Dialog.cancelButton(), Dialog.warnButton({ label })];
  return (await showDialog({ title, body, buttons, defaultButton: 0 })).button.accept;
}

export async function reveal(
  { content }: NotebookPanel,
  cellId: string
): Promise<Cell | undefined> {
  const index = content.widgets.findIndex(cell => cell.model.id === cellId);
  if (index >= 0) {
    content.activeCellIndex = index;
    await content.scrollToItem(index).catch(() => undefined);
  }
  return content.widgets[index];
}

/** Writes changes of settings into a notebook. It shows them first, runs nothing, and can be undone. */

import { Dialog, Notification, showDialog } from '@jupyterlab/apputils';
import type { NotebookPanel } from '@jupyterlab/notebook';
import React from 'react';

import type { ISettingChange } from '../../../analysis/findings/rule';
import { asCode, canChangeAtOnce } from '../../../analysis/findings/change-code';
import { problemOf } from '../../../model/problems';
import type { GatewayClient } from '../../../gateway/client';
import { ChangePreview, describeOutcome } from '../../../views/findings/change-preview';
import { reveal, writeConfiguration } from './session-actions';

const UNDO_MS = 15_000;

export interface IChangeTarget {
  panel: NotebookPanel;
  api: GatewayClient;
  /** Whether code reaches the session only through `%%spark`. */
  needsMagic: boolean;
  /** The cell that the changes are for. With none, a new cell goes above the selected one. */
  cellId?: string;
}

export async function applyChanges(
  { panel, api, needsMagic, cellId }: IChangeTarget,
  changes: readonly ISettingChange[]
): Promise<void> {
  const atOnce = changes.filter(canChangeAtOnce);
  const others = changes.filter(change => !atOnce.includes(change));
  const values = Object.fromEntries(others.map(({ key, to }) => [key, to ?? null]));
  const notebook = panel.context.model.sharedModel;
  const cell = notebook.cells.find(each => each.getId() === cellId);
  // If the cell sets the key itself, it would overrule a new cell above, so its own line is changed.
  const inPlace = atOnce.filter(
    change => change.to && ownLine(change).test(cell?.getSource() ?? '')
  );
  const above = atOnce.filter(change => !inPlace.includes(change));
  const source = above.length
    ? [...(needsMagic ? ['%%spark'] : []), ...above.map(asCode)].join('\n')
    : undefined;
  const { button } = await showDialog({
    title: 'Change these settings?',
    body: <ChangePreview changes={changes} source={source} others={others} inPlace={inPlace} />,
    buttons: [Dialog.cancelButton(), Dialog.okButton({ label: 'Apply' })]
  });
  if (!button.accept || panel.isDisposed) {
    return;
  }
  let undoWriting: (() => void) | undefined;
  try {
    undoWriting = others.length ? await writeConfiguration(panel, api, values) : undefined;
  } catch (error) {
    const { cause, remedy } = problemOf(error);
    Notification.error(`Nothing was changed. ${cause} ${remedy}`, { autoClose: false });
    return;
  }
  const undos = undoWriting ? [undoWriting] : [];
  if (cell && inPlace.length) {
    const before = cell.getSource();
    const after = inPlace.reduce(
      (text, change) =>
        text.replace(
          ownLine(change),
          (_, start: string, quote?: string) =>
            start + (quote === undefined ? change.to : JSON.stringify(change.to))
        ),
      before
    );
    cell.setSource(after);
    undos.push(() => cell.getSource() === after && cell.setSource(before));
  }
  if (source) {
    const place = Math.max(
      notebook.cells.findIndex(
        cell => cell.getId() === (cellId ?? panel.content.activeCell?.model.id)
      ),
      0
    );
    const added = notebook.insertCell(place, { cell_type: 'code', source }).getId();
    undos.push(() => {
      const now = notebook.cells.findIndex(cell => cell.getId() === added);
      return now >= 0 && notebook.deleteCell(now);
    });
    await reveal(panel, added);
  }
  const outcome = describeOutcome({ source, inPlace, others, isWritten: !!undoWriting });
  const undo = (): void => undos.forEach(each => panel.isDisposed || each());
  Notification.info(outcome, {
    autoClose: UNDO_MS,
    actions: undos.length ? [{ label: 'Undo', callback: undo }] : []
  });
}

/** Matches a plain `conf.set` or `SET` of the key. The first group is all that precedes the value. */
function ownLine({ key }: ISettingChange): RegExp {
  const name = key.replaceAll('.', String.raw`\.`);
  const inCode = String.raw`conf\.set\(\s*(["'])${name}\2\s*,\s*`;
  return new RegExp(
    String.raw`(${inCode}|\bSET\s+${name}\s*=\s*)(?:"[^"]*"|'[^']*'|[\w.-]+)(?=\s*(?:[)"';]|$))`,
    'gim'
  );
}

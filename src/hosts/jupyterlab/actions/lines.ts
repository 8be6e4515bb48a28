import type { JupyterFrontEnd } from '@jupyterlab/application';
import { Notification } from '@jupyterlab/apputils';
import { PathExt } from '@jupyterlab/coreutils';
import type { NotebookPanel } from '@jupyterlab/notebook';

import { cellWithId } from '../../../analysis/lines/cell-id';
import { lineNow } from '../../../analysis/lines/line-now';
import { type ICodePlace, labelInFile } from '../../../model/kernel/code';
import type { ICell } from '../../../monitor/host';
import type { NotebookMonitor } from '../../../monitor/notebook-monitor';
import type { ILines } from '../../../views/controls/line-link';

const NOTICE_MS = 5000;

/** Names the user's lines as seen from one cell, and goes to them. */
export function linesFor(
  app: JupyterFrontEnd,
  panel: NotebookPanel,
  monitor: NotebookMonitor,
  ownCellId?: string
): ILines {
  const { notebook } = monitor.host;
  const cellOf = ({ cellId }: ICodePlace): ICell | undefined =>
    cellId ? (notebook.cell(cellId) ?? cellWithId(notebook.cells, cellId)) : undefined;
  const lineOf = (place: ICodePlace): number | undefined => {
    const cell = cellOf(place);
    return cell && lineNow(place, cell.source);
  };
  const goTo = async (place: ICodePlace): Promise<void> => {
    const { file, caller } = place;
    const cellId = cellOf(place)?.id ?? '';
    const line = lineOf(place);
    const hasGone = file
      ? await openFile(app, pathOnServer(file, panel, monitor), place.line)
      : line !== undefined && (await selectLine(app, panel, cellId, line));
    if (!hasGone && file && caller) {
      return goTo(caller);
    }
    if (!hasGone) {
      const words = file
        ? `${file} is outside the folders that Jupyter serves.`
        : 'That line has changed since it ran.';
      Notification.info(words, { autoClose: NOTICE_MS });
    }
  };
  return {
    labelOf: place => {
      const cellId = cellOf(place)?.id ?? place.cellId;
      const cell =
        cellId && cellId !== ownCellId
          ? monitor.history.labelOf(cellId).replace(/^Cell (?=\[)/, '')
          : '';
      return cellId ? `${cell} line ${lineOf(place) ?? place.line}`.trim() : labelInFile(place);
    },
    goTo: place => void goTo(place)
  };
}

async function selectLine(
  { shell }: JupyterFrontEnd,
  { content, id }: NotebookPanel,
  cellId: string,
  line: number
): Promise<boolean> {
  const index = content.widgets.findIndex(cell => cell.model.id === cellId);
  const cell = content.widgets[index];
  if (!cell) {
    return false;
  }
  shell.activateById(id);
  content.deselectAll();
  content.activeCellIndex = index;
  cell.inputHidden = false;
  await content.scrollToItem(index).catch(() => undefined);
  await cell.ready;
  const position = { line: line - 1, column: 0 };
  content.mode = 'edit';
  cell.editor?.setCursorPosition(position);
  cell.editor?.revealPosition(position);
  cell.editor?.focus();
  return true;
}

/** A kernel starts in its notebook's folder. Undefined for a file outside the server's root. */
function pathOnServer(
  file: string,
  panel: NotebookPanel,
  monitor: NotebookMonitor
): string | undefined {
  const partsOf = (path: string): string[] => path.split(/[\\/]/).filter(Boolean);
  const [folder, wanted] = [partsOf(monitor.target?.folder ?? ''), partsOf(file)];
  const root = folder.slice(
    0,
    Math.max(folder.length - partsOf(PathExt.dirname(panel.context.localPath)).length, 0)
  );
  const isInside = folder.length > 0 && root.every((part, place) => part === wanted[place]);
  return isInside ? wanted.slice(root.length).join('/') : undefined;
}

async function openFile(
  { commands }: JupyterFrontEnd,
  path: string | undefined,
  line: number
): Promise<boolean> {
  const opened = (path &&
    (await commands
      .execute('docmanager:open', { path, factory: 'Editor' })
      .catch(() => undefined))) as IOpenedFile | undefined;
  await opened?.revealed;
  opened?.content?.editor?.setCursorPosition({ line: line - 1, column: 0 });
  return !!path;
}

/** The part of JupyterLab's file editor that is used. */
interface IOpenedFile {
  revealed?: Promise<void>;
  content?: { editor?: { setCursorPosition(position: { line: number; column: number }): void } };
}

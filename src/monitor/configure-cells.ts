import type { ICellModel, ICodeCellModel } from '@jupyterlab/cells';
import type { INotebookModel } from '@jupyterlab/notebook';
import { Debouncer } from '@lumino/polling';
import { Signal } from '@lumino/signaling';

import type { ICellCheck } from '../model/settings/configure-cell';
import type { PanelApi } from '../gateway/client';

export interface IConfigureCell {
  cellId: string;
  /** As it was when it was checked. */
  source: string;
  check: ICellCheck;
}

/** What a check depends on, besides the cell. Undefined while Sparkwatch is off. */
export type CheckContext = () => { kernelId?: string; revision: string } | undefined;

const TYPING_PAUSE_MS = 300;

export function isConfigureCell(cell: ICellModel): boolean {
  return cell.type === 'code' && /^\s*%%configure(?![\w-])/.test(cell.sharedModel.getSource());
}

/** A notebook's `%%configure` cells, each checked again when it or the session has changed. */
export class ConfigureCells {
  constructor(
    private readonly _model: INotebookModel,
    private readonly _api: PanelApi,
    private readonly _context: CheckContext
  ) {
    _model.contentChanged.connect(this.refresh, this);
  }

  readonly changed = new Signal<this, void>(this);

  /** In the notebook's order. */
  cells: readonly IConfigureCell[] = [];

  /** The cell to apply, unless one of the notebook's is what the session is running with. */
  get unapplied(): IConfigureCell | undefined {
    const sound = this.cells.filter(({ check }) => !check.notes.some(isError));
    return sound.every(({ check }) => check.changed.length > 0) ? sound[0] : undefined;
  }

  get(cellId: string): IConfigureCell | undefined {
    return this.cells.find(cell => cell.cellId === cellId);
  }

  refresh(): void {
    this._debouncer.invoke().catch(() => undefined); // It rejects when it is disposed.
  }

  dispose(): void {
    this._debouncer.dispose();
    Signal.clearData(this);
  }

  private async _checkAll(): Promise<void> {
    const context = this._context();
    const models = context ? [...this._model.cells].filter(isConfigureCell) : [];
    // A file that a cell names is read again when the cell is run.
    const inputs = JSON.stringify([
      models.length && context,
      models.map(cell => [
        cell.id,
        cell.sharedModel.getSource(),
        (cell as ICodeCellModel).executionCount
      ])
    ]);
    if (inputs === this._inputs) {
      return;
    }
    this._inputs = inputs;
    const checks = await Promise.allSettled(
      models.map(async ({ id, sharedModel }) => {
        const source = sharedModel.getSource();
        return { cellId: id, source, check: await this._api.checkCell(context?.kernelId, source) };
      })
    );
    if (inputs === this._inputs) {
      // The status bar already says why the server cannot be asked.
      this.cells = checks.flatMap(each => (each.status === 'fulfilled' ? each.value : []));
      this.changed.emit();
    }
  }

  // Not awaited, or what is typed during a check would wait for the next key.
  private readonly _debouncer = new Debouncer(() => void this._checkAll(), TYPING_PAUSE_MS);
  private _inputs = JSON.stringify([0, []]);
}

function isError({ severity }: ICellCheck['notes'][number]): boolean {
  return severity === 'error';
}

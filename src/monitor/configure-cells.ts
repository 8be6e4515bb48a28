import { Debouncer } from '@lumino/polling';
import { Signal } from '@lumino/signaling';

import type { IConfigureCheck } from '../model/settings/configure-cell';
import type { ICell, IHost } from './host';

export interface IConfigureCell {
  cellId: string;
  /** The source that was checked. The person may have typed on since. */
  source: string;
  check: IConfigureCheck;
}

const TYPING_PAUSE_MS = 300;

export function isConfigureCell(cell: ICell): boolean {
  return cell.isCode && /^\s*%%configure(?![\w-])/.test(cell.source);
}

/** A notebook's `%%configure` cells. They are checked again when one of them or the session changes. */
export class ConfigureCells {
  constructor(
    private readonly _host: IHost,
    /** Changes whenever the session does in a way that matters to a check. */
    private readonly _sessionRevision: () => string
  ) {
    _host.notebook.contentChanged.connect(this.refresh, this);
  }

  readonly changed = new Signal<this, void>(this);

  /** In the notebook's order. */
  cells: readonly IConfigureCell[] = [];

  /** The first cell without errors, unless the session already runs with one of those cells. */
  get unapplied(): IConfigureCell | undefined {
    const valid = this.cells.filter(({ check }) => !check.notes.some(isError));
    return valid.every(({ check }) => check.changed.length > 0) ? valid[0] : undefined;
  }

  get(cellId: string): IConfigureCell | undefined {
    return this.cells.find(cell => cell.cellId === cellId);
  }

  /** Check the cells after a pause, if anything that a check depends on has changed. */
  refresh(): void {
    this._debouncer.invoke().catch(() => undefined); // It rejects when it is disposed.
  }

  dispose(): void {
    this._debouncer.dispose();
    Signal.clearData(this);
  }

  private async _checkAll(): Promise<void> {
    const { gateway, kernel, notebook, settings } = this._host;
    const cells = settings.values.enabled ? notebook.cells.filter(isConfigureCell) : [];
    // The execution count is an input, so that a file which a cell names is read again after a run.
    const inputs = JSON.stringify(
      cells.map(cell => [cell.id, cell.source, cell.executionCount, this._sessionRevision()])
    );
    if (inputs === this._checkedInputs) {
      return;
    }
    this._checkedInputs = inputs;
    const checks = await Promise.allSettled(
      cells.map(async ({ id, source }) => ({
        cellId: id,
        source,
        check: await gateway.checkCell(kernel?.id, source)
      }))
    );
    if (inputs === this._checkedInputs) {
      // A failed check is left out: the session's summary already says why the gateway fails.
      this.cells = checks.flatMap(each => (each.status === 'fulfilled' ? each.value : []));
      this.changed.emit();
    }
  }

  // The debouncer must not wait for the check, or it would ignore what is typed during the check.
  private readonly _debouncer = new Debouncer(() => void this._checkAll(), TYPING_PAUSE_MS);
  private _checkedInputs = JSON.stringify([]);
}

function isError({ severity }: IConfigureCheck['notes'][number]): boolean {
  return severity === 'error';
}

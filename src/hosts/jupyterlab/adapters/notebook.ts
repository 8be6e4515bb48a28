import type { ICellModel, ICodeCellModel } from '@jupyterlab/cells';
import type { INotebookModel } from '@jupyterlab/notebook';
import type { IOutputModel } from '@jupyterlab/rendermime';
import { JSONExt, type PartialJSONObject } from '@lumino/coreutils';

import { RUN_MIME_TYPE } from '../../../analysis/saved-runs/saved-run';
import type { ICell, INotebook } from '../../../monitor/host';

/** JupyterLab's model of a notebook, as the monitor sees it. */
export class LabNotebook implements INotebook {
  constructor(private readonly _model: INotebookModel) {
    _model.cells.changed.connect(() => (this._cellsById = undefined));
  }

  get cells(): ICell[] {
    return [...this._model.cells].map(model => new LabCell(model));
  }

  cell(id: string): ICell | undefined {
    // Reversed, so that if a damaged notebook repeats an id, the first such cell is found.
    this._cellsById ??= new Map(this.cells.reverse().map(cell => [cell.id, cell]));
    return this._cellsById.get(id);
  }

  get contentChanged(): INotebook['contentChanged'] {
    return this._model.contentChanged;
  }

  private _cellsById: Map<string, ICell> | undefined;
}

export class LabCell implements ICell {
  constructor(private readonly _model: ICellModel) {}

  get id(): string {
    return this._model.id;
  }

  get isCode(): boolean {
    return this._model.type === 'code';
  }

  get source(): string {
    return this._model.sharedModel.getSource();
  }

  get executionCount(): number | undefined {
    return this._code?.executionCount ?? undefined;
  }

  get isRunning(): boolean {
    return this._code?.executionState === 'running';
  }

  get stateChanged(): ICell['stateChanged'] {
    return this._model.stateChanged;
  }

  getMetadata(key: string): unknown {
    return this._model.getMetadata(key);
  }

  setMetadata(key: string, value: unknown): void {
    this._model.setMetadata(key, value);
  }

  get savedSummary(): unknown {
    const index = this._indexOfSummary();
    return index < 0 ? undefined : this._code?.outputs.get(index).data[RUN_MIME_TYPE];
  }

  saveSummary(bundle: Record<string, unknown>): void {
    const data = bundle as Record<string, PartialJSONObject>;
    const output = { output_type: 'display_data', data, metadata: {} };
    const index = this._indexOfSummary();
    if (index < 0) {
      this._code?.outputs.add(output);
    } else if (
      !JSONExt.deepEqual((this.savedSummary ?? {}) as PartialJSONObject, data[RUN_MIME_TYPE] ?? {})
    ) {
      this._code?.outputs.set(index, output);
    }
  }

  private get _code(): ICodeCellModel | undefined {
    return this.isCode ? (this._model as ICodeCellModel) : undefined;
  }

  /** -1 if no output is a summary, or the kernel's own frame, which a summary would replace. */
  private _indexOfSummary(): number {
    const outputs = this._code?.outputs;
    const isOurs = ({ data, metadata }: IOutputModel): boolean =>
      RUN_MIME_TYPE in data || 'sparkwatch' in metadata;
    let index = (outputs?.length ?? 0) - 1;
    while (outputs && index >= 0 && !isOurs(outputs.get(index))) {
      index--;
    }
    return index;
  }
}

import type { ICellModel, ICodeCellModel } from '@jupyterlab/cells';
import type { INotebookModel } from '@jupyterlab/notebook';
import { JSONExt, type PartialJSONObject } from '@lumino/coreutils';
import { Signal } from '@lumino/signaling';

import type { FindingKind } from '../analysis/findings/kinds';
import type { ICellHistory } from '../analysis/saved-runs/configurations';
import {
  asMetadata,
  changeIn,
  HISTORY_KEY,
  type IPastRun,
  mutedIn,
  pastRunOf,
  readHistory,
  withRun
} from '../analysis/saved-runs/history';
import { mimeBundleOf, RUN_MIME_TYPE, storedRunOf } from '../analysis/saved-runs/stored-run';
import { hasResult, type IRunSummary } from '../analysis/run/run-summary';
import type { Settings } from '../hosts/jupyterlab/adapters/settings';

/** What the cell's summary holds, unchecked. Undefined if it has none. */
export function storedIn(cell: ICellModel): unknown {
  const place = placeOfSummary(cell);
  return place < 0 ? undefined : (cell as ICodeCellModel).outputs.get(place).data[RUN_MIME_TYPE];
}

/** Keeps a notebook's runs in its cells as they end. */
export class RunMemory {
  constructor(
    private readonly _model: INotebookModel,
    private readonly _settings: Settings,
    private readonly _runOf: (cellId: string) => IRunSummary | undefined
  ) {}

  /** With the id of a cell whose history has changed. */
  readonly changed = new Signal<this, string>(this);

  /** As the notebook numbers it, or else by its place. */
  labelOf(cellId: string): string {
    const cells = [...this._model.cells];
    const place = cells.findIndex(each => each.id === cellId);
    const count = (cells[place] as ICodeCellModel | undefined)?.executionCount;
    return count ? `Cell [${count}]` : place < 0 ? 'A cell' : `Cell no. ${place + 1}`;
  }

  get cells(): ICellHistory[] {
    return [...this._model.cells].flatMap(cell => {
      const runs = this._historyOf(cell) ?? [];
      return runs.length
        ? { label: this.labelOf(cell.id), source: cell.sharedModel.getSource(), runs }
        : [];
    });
  }

  changeOf(cell: ICellModel, { run, parts }: IRunSummary): string | undefined {
    const { mutedFindings } = this._settings.thresholds;
    const version = parts.at(-1)?.session.facts.version;
    return changeIn(this._historyOf(cell) ?? [], run.id, version, [
      ...mutedFindings,
      ...this.mutedIn(cell)
    ]);
  }

  mutedIn(cell: ICellModel): FindingKind[] {
    return mutedIn(cell.getMetadata(HISTORY_KEY));
  }

  /** Metadata of a later format is left as it is. */
  setMuted(cell: ICellModel, kinds: readonly FindingKind[]): void {
    const runs = readHistory(cell.getMetadata(HISTORY_KEY));
    if (runs) {
      cell.setMetadata(HISTORY_KEY, asMetadata(runs, kinds));
      this.note(cell.id);
      this.changed.emit(cell.id);
    }
  }

  /** The run without the findings that are muted for its cell. */
  shownOf(cell: ICellModel, summary: IRunSummary): IRunSummary {
    const muted = this.mutedIn(cell);
    const findings = summary.findings.filter(each => !muted.includes(each.kind));
    return findings.length < summary.findings.length ? { ...summary, findings } : summary;
  }

  /** Say that a cell is being run from here. Other runs are not kept: opening a notebook changes nothing. */
  expect(cell: ICellModel): void {
    this._sources.set(cell.id, cell.sharedModel.getSource());
  }

  /** Say that a cell's run has changed. */
  note(cellId: string): void {
    const summary = this._runOf(cellId);
    // A run that began later, and not here, is another tab's, which has its outputs.
    const isInherited = summary?.isActive && summary.elapsedMs > Date.now() - this._openedAt;
    if (!summary || (!isInherited && !this._sources.has(cellId))) {
      return;
    }
    const cell = [...this._model.cells].find(each => each.id === cellId && each.type === 'code');
    if (cell && !this._sources.has(cellId)) {
      this.expect(cell);
    }
    if (!cell || summary.isActive || !hasResult(summary)) {
      return;
    }
    // The kernel's own outputs come first.
    cell.stateChanged.disconnect(this._onCellState, this);
    if ((cell as ICodeCellModel).executionState === 'running') {
      cell.stateChanged.connect(this._onCellState, this);
      return;
    }
    this._remember(cell, summary);
    if (this._settings.values.saveSummaries) {
      store(
        cell as ICodeCellModel,
        mimeBundleOf(storedRunOf(this.shownOf(cell, summary), this.changeOf(cell, summary)))
      );
    }
  }

  dispose(): void {
    Signal.clearData(this);
  }

  private _onCellState(cell: ICellModel): void {
    queueMicrotask(() => this.note(cell.id));
  }

  private _historyOf(cell: ICellModel): IPastRun[] | undefined {
    return this._unsaved.get(cell.id) ?? readHistory(cell.getMetadata(HISTORY_KEY));
  }

  private _remember(cell: ICellModel, summary: IRunSummary): void {
    const known = this._historyOf(cell);
    const { application, isOver, problem } = summary.parts.at(-1)?.session ?? {};
    // Until its settings have been read, it would look like another configuration.
    if (
      !known ||
      summary.state !== 'succeeded' ||
      !(application?.environment ?? (isOver || problem))
    ) {
      return;
    }
    const history = withRun(known, pastRunOf(summary, this._sources.get(cell.id) ?? ''));
    if (JSON.stringify(history) === JSON.stringify(known)) {
      return;
    }
    if (this._settings.values.saveSummaries) {
      this._unsaved.delete(cell.id);
      cell.setMetadata(HISTORY_KEY, asMetadata(history, this.mutedIn(cell)));
    } else {
      this._unsaved.set(cell.id, history);
    }
    this.changed.emit(cell.id);
  }

  private readonly _openedAt = Date.now();
  /** By cell, its source as it was run. */
  private readonly _sources = new Map<string, string>();
  private readonly _unsaved = new Map<string, IPastRun[]>();
}

function placeOfSummary(cell: ICellModel): number {
  const { outputs } = cell as Partial<ICodeCellModel>;
  let place = (outputs?.length ?? 0) - 1;
  while (place >= 0 && !(RUN_MIME_TYPE in (outputs?.get(place).data ?? {}))) {
    place--;
  }
  return place;
}

function store(cell: ICodeCellModel, bundle: Record<string, unknown>): void {
  const data = bundle as Record<string, PartialJSONObject>;
  const place = placeOfSummary(cell);
  const output = { output_type: 'display_data', data, metadata: {} };
  if (place < 0) {
    cell.outputs.add(output);
  } else if (!JSONExt.deepEqual(storedIn(cell) as PartialJSONObject, data[RUN_MIME_TYPE] ?? {})) {
    cell.outputs.set(place, output);
  }
}

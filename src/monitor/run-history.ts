import { Signal } from '@lumino/signaling';

import type { FindingKind } from '../analysis/findings/kinds';
import { hasResult, type IRunSummary } from '../analysis/run/run-summary';
import type { ICellHistory } from '../analysis/saved-runs/configurations';
import {
  asMetadata,
  describeLatestChange,
  HISTORY_KEY,
  type IPastRun,
  mutedKindsIn,
  pastRunOf,
  readHistory,
  withRun
} from '../analysis/saved-runs/history';
import { mimeBundleOf, savedRunOf } from '../analysis/saved-runs/saved-run';
import type { ICell, INotebook, ISettings } from './host';

/**
 * Saves a notebook's runs in its cells as they end: the last run as an output, and the times of past
 * runs in the cell's metadata, which also has the findings that are muted for the cell.
 */
export class RunHistory {
  constructor(
    private readonly _notebook: INotebook,
    private readonly _settings: ISettings,
    private readonly _runOf: (cellId: string) => IRunSummary | undefined
  ) {}

  /** Emitted with the id of a cell whose past runs or muted findings have changed. */
  readonly changed = new Signal<this, string>(this);

  /** The cells that have past runs. */
  get cells(): ICellHistory[] {
    return this._notebook.cells.flatMap(cell => {
      const runs = this._pastRunsOf(cell.id) ?? [];
      return runs.length ? { label: this.labelOf(cell.id), source: cell.source, runs } : [];
    });
  }

  /** "Cell [7]" by its execution count or, if it has none, "Cell no. 3" by its position. */
  labelOf(cellId: string): string {
    const count = this._notebook.cell(cellId)?.executionCount;
    if (count) {
      return `Cell [${count}]`;
    }
    const position = this._notebook.cells.findIndex(cell => cell.id === cellId);
    return position < 0 ? 'A cell' : `Cell no. ${position + 1}`;
  }

  /** A sentence on how this run differs from the cell's run before it, if that is worth saying. */
  changeOf({ run, parts }: IRunSummary): string | undefined {
    const muted = [...this._settings.values.mutedFindings, ...this.mutedIn(run.cellId)];
    const version = parts.at(-1)?.session.facts.version;
    return describeLatestChange(this._pastRunsOf(run.cellId) ?? [], run.id, version, muted);
  }

  mutedIn(cellId: string): FindingKind[] {
    return mutedKindsIn(this._metadataOf(cellId));
  }

  /** Does nothing if a later release wrote the cell's metadata, which is then left as it is. */
  setMuted(cellId: string, kinds: readonly FindingKind[]): void {
    const runs = readHistory(this._metadataOf(cellId));
    if (runs) {
      this._notebook.cell(cellId)?.setMetadata(HISTORY_KEY, asMetadata(runs, kinds));
      this.saveIfEnded(cellId);
      this.changed.emit(cellId);
    }
  }

  /** The run without the findings that are muted for its cell. */
  withoutMuted(summary: IRunSummary): IRunSummary {
    const muted = this.mutedIn(summary.run.cellId);
    const findings = summary.findings.filter(each => !muted.includes(each.kind));
    return findings.length < summary.findings.length ? { ...summary, findings } : summary;
  }

  /**
   * Say that this page is about to run a cell. Runs that had ended before the notebook was opened
   * are not saved, so that opening a notebook does not change it.
   */
  expectRun(cellId: string): void {
    const cell = this._notebook.cell(cellId);
    if (cell) {
      this._sourcesAsRun.set(cellId, cell.source);
    }
  }

  /** Call this whenever a cell's run has changed. */
  saveIfEnded(cellId: string): void {
    const summary = this._runOf(cellId);
    const cell = this._notebook.cell(cellId);
    // A widget's callback does other work than its cell, so it is neither saved nor compared.
    if (!summary || summary.run.isCallback || !cell?.isCode) {
      return;
    }
    // A run that was going when this page opened is taken over, as after a reload. A run that began
    // later, and not here, belongs to another tab, which also has its outputs.
    const wasGoingAtOpening = summary.isActive && summary.elapsedMs > Date.now() - this._openedAt;
    if (wasGoingAtOpening && !this._sourcesAsRun.has(cellId)) {
      this.expectRun(cellId);
    }
    if (!this._sourcesAsRun.has(cellId) || summary.isActive || !hasResult(summary)) {
      return;
    }
    // The summary goes after the kernel's own outputs, so it waits for the cell to end.
    cell.stateChanged.disconnect(this._onCellState, this);
    if (cell.isRunning) {
      cell.stateChanged.connect(this._onCellState, this);
      return;
    }
    this._addPastRun(cell, summary);
    if (this._settings.values.saveSummaries) {
      const saved = savedRunOf(this.withoutMuted(summary), this.changeOf(summary));
      cell.saveSummary(mimeBundleOf(saved));
    }
  }

  dispose(): void {
    Signal.clearData(this);
  }

  private _onCellState({ id }: { id: string }): void {
    queueMicrotask(() => this.saveIfEnded(id));
  }

  private _metadataOf(cellId: string): unknown {
    return this._notebook.cell(cellId)?.getMetadata(HISTORY_KEY);
  }

  /** Undefined if a later release wrote the cell's metadata. */
  private _pastRunsOf(cellId: string): IPastRun[] | undefined {
    return this._unsaved.get(cellId) ?? readHistory(this._metadataOf(cellId));
  }

  private _addPastRun(cell: ICell, summary: IRunSummary): void {
    const known = this._pastRunsOf(cell.id);
    const { application, isOver, problem } = summary.parts.at(-1)?.session ?? {};
    // A run that is saved before Spark's settings are read would seem to have other settings.
    const awaitsSettings = !(application?.environment ?? (isOver || problem));
    if (!known || summary.state !== 'succeeded' || awaitsSettings) {
      return;
    }
    const runs = withRun(known, pastRunOf(summary, this._sourcesAsRun.get(cell.id) ?? ''));
    if (JSON.stringify(runs) === JSON.stringify(known)) {
      return;
    }
    if (this._settings.values.saveSummaries) {
      this._unsaved.delete(cell.id);
      cell.setMetadata(HISTORY_KEY, asMetadata(runs, this.mutedIn(cell.id)));
    } else {
      this._unsaved.set(cell.id, runs);
    }
    this.changed.emit(cell.id);
  }

  private readonly _openedAt = Date.now();
  /** By cell id, the source with which this page last ran the cell. */
  private readonly _sourcesAsRun = new Map<string, string>();
  /** By cell id, the past runs that are kept out of the notebook because `saveSummaries` is off. */
  private readonly _unsaved = new Map<string, IPastRun[]>();
}

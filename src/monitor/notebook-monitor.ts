import type { ISessionContext } from '@jupyterlab/apputils';
import type { NotebookPanel } from '@jupyterlab/notebook';
import { Signal } from '@lumino/signaling';

import { CellSummaries, type ISummaryChange } from '../analysis/run/cell-summaries';
import type { IRunSummary } from '../analysis/run/run-summary';
import { type ISessionSummary, summarizeSession } from '../analysis/run/session-summary';
import type { ITarget } from '../model/settings/configure-cell';
import type { KernelActivity } from '../model/kernel/kernel-activity';
import type { IExecutor } from '../model/application/records';
import type { IRun } from '../model/kernel/run';
import type { Session } from '../model/kernel/session';
import { PanelApi } from '../gateway/client';
import type { IPlace } from '../analysis/inspection/place';
import { ConfigureCells } from './configure-cells';
import { GatewayClient } from '../hosts/jupyterlab/adapters/gateway-client';
import { KernelLink } from './kernel-link';
import { createLoop } from './polling/loop';
import { rulesFor } from './rule-loader';
import { RunMemory } from './run-history';
import type { ServerClient } from '../hosts/jupyterlab/adapters/transport';
import type { Settings } from '../hosts/jupyterlab/adapters/settings';

/** A run that is over sooner would only flash open and shut. */
const UNFOLD_AFTER_MS = 3000;

/** An inspector that is open under a cell. */
export interface IInlineInspection {
  session: Session;
  /** Whether it shows the whole application, and not the cell's run. */
  isWhole: boolean;
  place?: IPlace;
}

/** One notebook's session and runs. Widgets come and go as cells move; this stays. */
export class NotebookMonitor {
  constructor(
    { sessionContext, model }: NotebookPanel['context'],
    private readonly _settings: Settings,
    private readonly _server: ServerClient,
    /** Whether someone can see the notebook. */
    readonly isInView: () => boolean
  ) {
    this._sessionContext = sessionContext;
    this.memory = new RunMemory(model, _settings, cellId => this.runOf(cellId));
    this.configureCells = new ConfigureCells(model, new PanelApi(_server.request), () =>
      _settings.values.enabled
        ? { kernelId: this.kernelId, revision: this._checkRevision }
        : undefined
    );
    sessionContext.kernelChanged.connect(this._relink, this);
    _settings.changed.connect(this._onSettings, this);
    this._relink();
  }

  readonly runChanged = new Signal<this, ISummaryChange>(this);
  /** With the id of the cell. */
  readonly inspectionChanged = new Signal<this, string>(this);
  readonly sessionChanged = new Signal<this, void>(this);

  /** Undefined with no kernel, or with Sparkwatch switched off. */
  session: ISessionSummary | undefined;

  readonly configureCells: ConfigureCells;
  readonly memory: RunMemory;

  get kernelId(): string | undefined {
    return this._sessionContext.session?.kernel?.id;
  }

  get activity(): KernelActivity | undefined {
    return this._link?.watcher.activity;
  }

  get target(): ITarget | undefined {
    return this.activity?.target;
  }

  /** Undefined until Spark has been read. */
  get workers(): IExecutor[] | undefined {
    const application = this._link?.watcher.activity.currentSession?.application;
    return application?.executors && application.workers;
  }

  /** On the kernel's clock. */
  now(): number {
    return this._server.now();
  }

  get activeRuns(): IRunSummary[] {
    return this._summaries.active;
  }

  runOf(cellId: string): IRunSummary | undefined {
    return this._settings.values.enabled ? this._summaries.get(cellId) : undefined;
  }

  inspectionOf(cellId: string): IInlineInspection | undefined {
    return this._settings.values.enabled ? this._inspections.get(cellId) : undefined;
  }

  /** With no inspection, close it. */
  inspect(cellId: string, inspection?: IInlineInspection): void {
    if (inspection) {
      this._inspections.set(cellId, inspection);
    } else if (!this._inspections.delete(cellId)) {
      return;
    }
    this.inspectionChanged.emit(cellId);
  }

  isUnfolded(summary: IRunSummary): boolean {
    const { folding } = this._settings.values;
    const isLong =
      summary.isActive && summary.jobIds.length > 0 && summary.elapsedMs >= UNFOLD_AFTER_MS;
    const choice = this._isUnfoldedByHand.get(summary.run.cellId);
    return choice ?? (folding === 'unfolded' || (folding === 'auto' && isLong));
  }

  /** The choice stays with the cell when it is run again. */
  toggleDetails(summary: IRunSummary): void {
    const { cellId } = summary.run;
    this._isUnfoldedByHand.set(cellId, !this.isUnfolded(summary));
    this.runChanged.emit({ cellId, before: summary, after: summary });
  }

  /** Cancel a run or, given its tag, an earlier run of the same cell. */
  cancel(summary: IRunSummary, tag?: string): void {
    void this._link?.watcher.cancel(summary.run, tag);
  }

  /** Start a session after the last has ended. Given a cell, the start shows under it. */
  startSession(cellId?: string): void {
    const request = { code: '%sparkwatch start', store_history: false, stop_on_error: false };
    this._sessionContext.session?.kernel?.requestExecute(request, true, cellId ? { cellId } : {});
  }

  /** Clear a cell's run, if it has ended, along with its outputs. */
  dismiss(cellId: string): void {
    this.inspect(cellId);
    const before = this._summaries.get(cellId);
    if (this._summaries.dismiss(cellId)) {
      this.runChanged.emit({ cellId, before, after: undefined });
    }
  }

  dispose(): void {
    this._unlink();
    this.configureCells.dispose();
    this.memory.dispose();
    // JupyterLab holds on to a closed notebook for a while, and so to this.
    this._summaries = new CellSummaries();
    this._inspections.clear();
    Signal.clearData(this);
  }

  private _onSettings(): void {
    if (this._settings.values.enabled !== (this._link !== undefined)) {
      this._unlink();
      this._summaries = new CellSummaries();
      this._relink();
    }
    this._link?.watcher.refresh();
    this.configureCells.refresh();
  }

  private _relink(): void {
    this._link?.watcher.retire();
    this._unlink();
    const kernel = this._sessionContext.session?.kernel;
    if (kernel && this._settings.values.enabled) {
      const link: KernelLink = new KernelLink(kernel, {
        gateway: new GatewayClient(this._server, kernel.id),
        createLoop,
        pace: () => this._settings.pace,
        inView: this.isInView,
        changed: activity => {
          if (this._link === link) {
            this._update(activity);
          }
        }
      });
      this._link = link;
    }
    this._updateSession();
  }

  private _unlink(): void {
    this._link?.dispose();
    this._link = undefined;
  }

  private _update(activity: KernelActivity): void {
    const findAll = rulesFor(activity, () => this._link && this._update(activity));
    const rules = { thresholds: this._settings.thresholds, findAll };
    for (const change of this._summaries.update(activity, this.now(), rules)) {
      this.memory.note(change.cellId);
      this.runChanged.emit(change);
    }
    activity.runs.filter(run => run.asksForDiagnosis).forEach(run => this._diagnose(activity, run));
    this._updateSession();
  }

  /** Once for a run, when its jobs are known. */
  private _diagnose(activity: KernelActivity, run: IRun): void {
    const { session, jobs = [] } = activity.partsOf(run).at(-1) ?? {};
    const isKnown =
      jobs.length > 0 || session?.settledRuns.has(run.id) || session?.isOver || session?.problem;
    if (session && isKnown && !this._diagnosed.has(run.id)) {
      this._diagnosed.add(run.id);
      this.inspect(run.cellId, {
        session,
        isWhole: jobs.length === 0,
        place: { tab: 'Diagnosis' }
      });
    }
  }

  private _updateSession(): void {
    const link = this._link;
    const session = link && summarizeSession(link.watcher.activity, link.problem, this.now());
    const executors = link?.watcher.activity.currentSession?.application.executors;
    if (executors !== this._executors || JSON.stringify(session) !== JSON.stringify(this.session)) {
      this.session = session;
      this._executors = executors;
      this.sessionChanged.emit();
    }
    const { id, state, requested } = session?.facts ?? {};
    const revision = JSON.stringify([this.kernelId, this.target, id, state, requested]);
    if (revision !== this._checkRevision) {
      this._checkRevision = revision;
      this.configureCells.refresh();
    }
  }

  private readonly _sessionContext: ISessionContext;
  private readonly _inspections = new Map<string, IInlineInspection>();
  private readonly _diagnosed = new Set<string>();
  private _executors: readonly IExecutor[] | undefined;
  /** All that the checks of a `%%configure` cell go by. */
  private _checkRevision = '';
  private _link: KernelLink | undefined;
  private _summaries = new CellSummaries();
  private readonly _isUnfoldedByHand = new Map<string, boolean>();
}

import { Signal } from '@lumino/signaling';

import type { IPlace } from '../analysis/inspection/place';
import type { IProbes } from '../analysis/probes';
import { CellSummaries, type ISummaryChange } from '../analysis/run/cell-summaries';
import type { IRunSummary } from '../analysis/run/run-summary';
import { type ISessionSummary, summarizeSession } from '../analysis/run/session-summary';
import type { IExecutor } from '../model/application/records';
import type { INextSession } from '../model/settings/configure-cell';
import type { KernelActivity } from '../model/kernel/kernel-activity';
import type { IRun } from '../model/kernel/run';
import type { Session } from '../model/kernel/session';
import { ConfigureCells } from './configure-cells';
import type { IHost } from './host';
import { KernelLink } from './kernel-link';
import { rulesFor } from './rule-loader';
import { RunHistory } from './run-history';

/** The details of a run that is over sooner than this would only flash open and shut. */
const UNFOLD_AFTER_MS = 3000;

/** An inspector that is open under a cell. */
export interface IInlineInspection {
  session: Session;
  /** Whether it shows the whole application, and not only the cell's run. */
  isWhole: boolean;
  place?: IPlace;
}

/**
 * One notebook's session and runs, and what the person has opened or folded of them. Views hold none
 * of this, since a host may throw a cell's view away when the cell moves or scrolls out of sight.
 */
export class NotebookMonitor {
  constructor(readonly host: IHost) {
    this.history = new RunHistory(host.notebook, host.settings, cellId => this.runOf(cellId));
    this.configureCells = new ConfigureCells(host, () => this._sessionRevision);
    host.kernelChanged.connect(this._relink, this);
    host.settings.changed.connect(this._onSettings, this);
    this._relink();
  }

  readonly runChanged = new Signal<this, ISummaryChange>(this);
  /** Emitted with the id of the cell whose inspector or probe was opened, closed or led elsewhere. */
  readonly inspectionChanged = new Signal<this, string>(this);
  readonly sessionChanged = new Signal<this, void>(this);

  /** Undefined with no kernel, or with Sparkwatch switched off. */
  session: ISessionSummary | undefined;

  readonly configureCells: ConfigureCells;
  readonly history: RunHistory;

  /** @deprecated Use `history`, which is the same object. */
  get memory(): RunHistory {
    return this.history;
  }

  get kernelId(): string | undefined {
    return this.host.kernel?.id;
  }

  get activity(): KernelActivity | undefined {
    return this._link?.watcher.activity;
  }

  /** What the kernel knows of where its next session will run. */
  get target(): INextSession | undefined {
    return this.activity?.nextSession;
  }

  /** The executors that run tasks. Undefined until Spark has been read. */
  get workers(): IExecutor[] | undefined {
    const application = this.activity?.currentSession?.application;
    return application?.executors && application.workers;
  }

  /** Each cell's latest run, unless it has been dismissed. */
  get runs(): IRunSummary[] {
    return this._isEnabled ? this._summaries.all : [];
  }

  get activeRuns(): IRunSummary[] {
    return this._summaries.active;
  }

  /** The time in the kernel. */
  now(): number {
    return this.host.gateway.now();
  }

  isInView(): boolean {
    return this.host.isInView();
  }

  runOf(cellId: string): IRunSummary | undefined {
    return this._isEnabled ? this._summaries.get(cellId) : undefined;
  }

  inspectionOf(cellId: string): IInlineInspection | undefined {
    return this._isEnabled ? this._inspections.get(cellId) : undefined;
  }

  /** Open the inspector under a cell or, with no `inspection`, close it. */
  inspect(cellId: string, inspection?: IInlineInspection): void {
    if (inspection) {
      this._inspections.set(cellId, inspection);
    } else if (!this._inspections.delete(cellId)) {
      return;
    }
    this.inspectionChanged.emit(cellId);
  }

  probesOf(cellId: string): IProbes {
    return this._probes.get(cellId) ?? {};
  }

  /** Open a probe under a cell or, with no `probe`, close it. The one that was open is stopped. */
  probe<Kind extends keyof IProbes>(cellId: string, kind: Kind, probe?: IProbes[Kind]): void {
    const probes = this.probesOf(cellId);
    if (probes[kind] !== probe) {
      probes[kind]?.stop();
      this._probes.set(cellId, { ...probes, [kind]: probe });
      this.inspectionChanged.emit(cellId);
    }
  }

  isUnfolded(summary: IRunSummary): boolean {
    const { folding } = this.host.settings.values;
    const isLong =
      summary.isActive && summary.jobIds.length > 0 && summary.elapsedMs >= UNFOLD_AFTER_MS;
    const choice = this._isUnfoldedByHand.get(summary.run.cellId);
    return choice ?? (folding === 'unfolded' || (folding === 'auto' && isLong));
  }

  /** The choice stays with the cell when the cell is run again. */
  toggleDetails(summary: IRunSummary): void {
    const { cellId } = summary.run;
    this._isUnfoldedByHand.set(cellId, !this.isUnfolded(summary));
    this._link?.watcher.readPlans();
    this.runChanged.emit({ cellId, before: summary, after: summary });
  }

  /** Cancel a run or, given the tag of an earlier run of the same cell, that earlier run. */
  cancel(summary: IRunSummary, tag?: string): void {
    void this._link?.watcher.cancel(summary.run, tag);
  }

  /** Start a session after the last one has ended. Given a cell, the start shows under that cell. */
  startSession(cellId?: string): void {
    this.host.kernel?.execute('%sparkwatch start', cellId);
  }

  /** Close a cell's inspector and probes, and hide its run if that has ended. */
  dismiss(cellId: string): void {
    this.inspect(cellId);
    this._closeProbes(cellId);
    const before = this._summaries.get(cellId);
    if (this._summaries.dismiss(cellId)) {
      this.runChanged.emit({ cellId, before, after: undefined });
    }
  }

  /** The host calls this when it queues a cell for running, or clears the cell's outputs. */
  resetCell(cellId: string): void {
    this.dismiss(cellId);
    this.history.expectRun(cellId);
  }

  dispose(): void {
    this._unlink();
    this.configureCells.dispose();
    this.history.dispose();
    // A host may hold on to a closed notebook for a while. Its runs are freed at once all the same.
    this._summaries = new CellSummaries();
    this._inspections.clear();
    [...this._probes.keys()].forEach(cellId => this._closeProbes(cellId));
    Signal.clearData(this);
  }

  private get _isEnabled(): boolean {
    return this.host.settings.values.enabled;
  }

  private _closeProbes(cellId: string): void {
    this.probe(cellId, 'keys');
    this.probe(cellId, 'profile');
    this._probes.delete(cellId);
  }

  private _onSettings(): void {
    if (this._isEnabled !== (this._link !== undefined)) {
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
    const { kernel, gateway, settings } = this.host;
    if (kernel && this._isEnabled) {
      const link: KernelLink = new KernelLink(kernel, {
        gateway,
        kernelId: kernel.id,
        pace: () => settings.values,
        isInView: () => this.isInView(),
        showsJobs: cellId => {
          const summary = this.runOf(cellId);
          return !!summary && this.isUnfolded(summary);
        },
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
    const examineRun = rulesFor(activity, () => this._link && this._update(activity));
    const rules = { thresholds: this.host.settings.values, examineRun };
    for (const change of this._summaries.update(activity, this.now(), rules)) {
      this.history.saveIfEnded(change.cellId);
      this.runChanged.emit(change);
    }
    activity.runs
      .filter(run => run.asksForDiagnosis)
      .forEach(run => this._openDiagnosis(activity, run));
    this._updateSession();
  }

  /** For `%sparkwatch diagnose`. The inspector opens once for a run, as soon as its jobs are known. */
  private _openDiagnosis(activity: KernelActivity, run: IRun): void {
    const { session, jobs = [] } = activity.partsOf(run).at(-1) ?? {};
    const areJobsKnown =
      jobs.length > 0 || session?.settledRuns.has(run.id) || session?.isOver || session?.problem;
    if (session && areJobsKnown && !this._diagnosedRunIds.has(run.id)) {
      this._diagnosedRunIds.add(run.id);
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
    const executors = this.activity?.currentSession?.application.executors;
    if (executors !== this._executors || JSON.stringify(session) !== JSON.stringify(this.session)) {
      this.session = session;
      this._executors = executors;
      this.sessionChanged.emit();
    }
    const { id, state, requested } = session?.facts ?? {};
    const revision = JSON.stringify([this.kernelId, this.target, id, state, requested]);
    if (revision !== this._sessionRevision) {
      this._sessionRevision = revision;
      this.configureCells.refresh();
    }
  }

  private readonly _inspections = new Map<string, IInlineInspection>();
  private readonly _probes = new Map<string, IProbes>();
  private readonly _diagnosedRunIds = new Set<string>();
  private readonly _isUnfoldedByHand = new Map<string, boolean>();
  private _executors: readonly IExecutor[] | undefined;
  /** Changes with everything about the kernel that the check of a `%%configure` cell depends on. */
  private _sessionRevision = '';
  private _link: KernelLink | undefined;
  private _summaries = new CellSummaries();
}

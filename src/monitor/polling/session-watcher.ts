import type { KernelActivity } from '../../model/kernel/kernel-activity';
import { problem, problemOf } from '../../model/problems';
import { type IRun, isStreaming } from '../../model/kernel/run';
import type { Session } from '../../model/kernel/session';
import { type ReadReason, ApplicationReader } from '../../sources/spark-rest/application-reader';
import { EvidenceReader } from './evidence-reader';
import type { GatewayClient } from '../../gateway/client';
import { createLoop, type ILoop } from './loop';
import {
  areRacing,
  AWAITED_MS,
  backingOff,
  type IPaceSettings,
  SLOWEST_WORKING_MS,
  whileWorking
} from './pace';
import { SessionApi } from '../../gateway/session-api';

/** What a watcher needs of its surroundings. */
export interface IWatchContext {
  gateway: GatewayClient;
  kernelId: string;
  pace(): IPaceSettings;
  /** Whether someone can see the notebook. */
  isInView(): boolean;
  /** Whether a cell's table of jobs is open. */
  showsJobs(cellId: string): boolean;
  /** Whether a cell that has ended is held until its run has been read to the end. */
  isAwaited?(): boolean;
  changed(activity: KernelActivity): void;
}

/**
 * Spark reports a job a little after the cell has ended. If the kernel could not count the run's jobs,
 * the run is settled after this long.
 */
const REPORT_LAG_MS = 300;
/** If it did count them, wait for them this long at most: Spark never reports some ids. */
const COUNTED_LAG_MS = 3000;
/** The longest pause while a streaming query waits for data. */
const BETWEEN_BATCHES_MS = 2000;
/** The pause while plans are still to be read. */
const EVIDENCE_MS = 300;
/** Of a loop's many short jobs, only the latest get their names from their plans. */
const MAX_NAMED_JOBS = 30;
/** When a reply takes longer than this, the figures are marked as stale. A first reply takes seconds. */
const STALE_AFTER_MS = 10_000;

/** The one poller of a session: decides what to read from Spark, and when. */
export class SessionWatcher {
  constructor(
    private readonly _context: IWatchContext,
    private readonly _activity: KernelActivity,
    private readonly _session: Session,
    /** Resolves once the kernel's description has been read again. */
    private readonly _describe: () => Promise<void>
  ) {
    this._api = new SessionApi(_context.gateway, _context.kernelId, _session);
    this._evidence = new EvidenceReader(this._api, _session, () => this._isAwaited);
    this._reader = new ApplicationReader(this._api, _session.application, {
      clientId: _session.facts.clientId,
      retainedJobs: () => _session.facts.retainedJobs
    });
    this._loop = createLoop(() => this._poll());
  }

  /** Whether tasks or plans remain to be read. */
  get isBehind(): boolean {
    return this._reader.isBehind || this._evidence.isBehind;
  }

  /** Say that the description has changed. */
  wake(): void {
    this._hasKernelChanged = true;
    this._changedAt = this._context.gateway.now();
    this._loop.wake();
  }

  /** Say that a table of jobs has been opened. */
  readPlans(): void {
    this._evidence.readSoon();
    this._loop.wake();
  }

  /** Mark the session as stale if Spark has kept a poll waiting for long. */
  markIfStale(): void {
    if (this._context.gateway.now() - this._askedAt > STALE_AFTER_MS) {
      this._session.readProblem ??= problem('timeout');
    }
  }

  dispose(): void {
    this._isDisposed = true;
    this._loop.dispose();
  }

  private get _isAwaited(): boolean {
    return this._context.isAwaited?.() ?? false;
  }

  private async _poll(): Promise<number> {
    const { gateway } = this._context;
    const session = this._session;
    if (session.isOver) {
      return Infinity;
    }
    this._askedAt = gateway.now();
    try {
      return await this._step();
    } catch (error) {
      // Reading fails alike for a session that is being stopped and one that has died. Ask the kernel.
      await this._describe();
      const { state } = session.facts;
      session.isOver ||= state === 'stopped' && session.facts.kind === 'connect';
      if (state === 'running') {
        const cause = problemOf(error);
        const isGone = cause.kind === 'unreachable' || cause.kind === 'other-application';
        session.readProblem = isGone && session.facts.livy ? problem('livy-disagrees') : cause;
      }
      this._failingSince ??= gateway.now();
      return backingOff(gateway.now() - this._failingSince, this._context.pace());
    } finally {
      this._askedAt = Infinity;
      this._tellOfChange();
    }
  }

  /** A reply that comes after the kernel has gone must not show its runs as going again. */
  private _tellOfChange(): void {
    if (!this._isDisposed) {
      this._context.changed(this._activity);
    }
  }

  private async _step(): Promise<number> {
    const session = this._session;
    const { state, kind, readable, hasFinalRecord } = session.facts;
    const hasStopped = state === 'stopped' || state === 'failed';
    if (hasStopped && (kind !== 'connect' || !readable)) {
      if (hasFinalRecord) {
        this._reader.finish(await this._api.finalRecord());
        session.readProblem = undefined;
      }
      session.isOver = true;
      return Infinity;
    }
    if (!readable || state === 'stopping') {
      return Infinity;
    }
    await this._read();
    session.hasBeenRead = true;
    session.readProblem = this._failingSince = undefined;
    this._tellOfChange();
    await this._evidence.readIfDue(
      () => this._ownRuns().flatMap(run => session.jobsOf(run, this._activity.runs)),
      this._ownRuns().some(isStreaming),
      () =>
        this._ownRuns()
          .filter(run => this._context.showsJobs(run.cellId) && !isStreaming(run))
          .flatMap(run => session.jobsOf(run, this._activity.runs).slice(-MAX_NAMED_JOBS))
    );
    // A Connect server outlives its client, so it can still say how the last jobs ended.
    session.isOver ||= hasStopped && !this._hasWork();
    return this._nextDelay();
  }

  private async _read(): Promise<void> {
    const started = this._context.gateway.now();
    const ended = this._unsettledRuns().filter(run => run.endedAt !== undefined);
    const reason = ended.length || this._isAwaited ? 'run-ended' : this._reasonToRead();
    this._hasKernelChanged = false;
    await this._reader.read(reason, () => this._tellOfChange());
    for (const run of ended) {
      const { firstJob = 0, endJob } =
        run.sessionUses.find(use => use.sessionId === this._session.facts.id) ?? {};
      const age = started - (run.endedAt ?? started);
      const isSettled =
        endJob === undefined
          ? age > REPORT_LAG_MS
          : this._reader.hasSeenJobs(firstJob, endJob) || age > COUNTED_LAG_MS;
      if (isSettled) {
        this._session.settledRuns.add(run.id);
        this._evidence.readSoon();
      }
    }
  }

  private _reasonToRead(): ReadReason {
    if (!this._hasWork()) {
      return 'idle';
    }
    return this._hasKernelChanged ? 'kernel-changed' : 'working';
  }

  private _nextDelay(): number {
    const now = this._context.gateway.now();
    const { application } = this._session;
    if (application.revision !== this._revision) {
      this._revision = application.revision;
      this._changedAt = now;
    }
    const quietMs = now - this._changedAt;
    const pace = this._context.pace();
    if (this._isAwaited) {
      return AWAITED_MS;
    }
    if (areRacing(this._activity.runs, now)) {
      return 2 * SLOWEST_WORKING_MS; // Each new description wakes the loop sooner.
    }
    if (this._hasWork()) {
      const { taskRate, answerMs } = this._reader;
      const hasJobs = application.runningJobs.length > 0 || this._reader.isBehind;
      return whileWorking(
        { taskRate, answerMs, quietMs, hasJobs, isInView: this._context.isInView() },
        pace
      );
    }
    if (this._evidence.isBehind) {
      return EVIDENCE_MS;
    }
    if (this._ownRuns().some(isStreaming)) {
      return Math.min(backingOff(quietMs, pace), BETWEEN_BATCHES_MS);
    }
    // Executors that are still arriving, or a thread's next job, should show without a long wait.
    const threaded = this._ownRuns().filter(run => run.background);
    const lastActiveAt = Math.max(
      application.workers.length ? -Infinity : this._changedAt,
      ...threaded.map(run => {
        const job = this._session.jobsOf(run, this._activity.runs).at(-1);
        return Math.max(run.endedAt ?? 0, (job?.completionTime ?? 0) - this._session.clockOffset);
      })
    );
    return backingOff(now - lastActiveAt, pace);
  }

  private _hasWork(): boolean {
    const { runningJobs } = this._session.application;
    return runningJobs.length + this._unsettledRuns().length > 0 || this._reader.isBehind;
  }

  private _ownRuns(): IRun[] {
    const { id } = this._session.facts;
    return this._activity.runs.filter(run => run.sessionUses.some(use => use.sessionId === id));
  }

  private _unsettledRuns(): IRun[] {
    return this._ownRuns().filter(run => !this._session.settledRuns.has(run.id));
  }

  private readonly _api: SessionApi;
  private readonly _reader: ApplicationReader;
  private readonly _evidence: EvidenceReader;
  private readonly _loop: ILoop;
  private _isDisposed = false;
  private _hasKernelChanged = true;
  private _askedAt = Infinity;
  private _changedAt = 0;
  private _failingSince: number | undefined;
  private _revision = -1;
}

import type { KernelActivity } from '../../model/kernel/kernel-activity';
import { problem, problemOf } from '../../model/problems';
import { type IRun, isStreaming } from '../../model/kernel/run';
import type { Session } from '../../model/kernel/session';
import { type ReadReason, ApplicationReader } from '../../sources/spark-rest/application-reader';
import { EvidenceReader } from './evidence-reader';
import type { IGateway, ILoop, LoopFactory } from '../../gateway/kernel-gateway';
import {
  areRacing,
  backingOff,
  type IPaceSettings,
  SLOWEST_WORKING_MS,
  whileWorking
} from './pace';
import { SessionApi } from '../../gateway/session-api';

/** What a watcher needs of its surroundings. */
export interface IWatchContext {
  gateway: IGateway;
  createLoop: LoopFactory;
  pace(): IPaceSettings;
  /** Whether someone can see the notebook. */
  inView(): boolean;
  changed(activity: KernelActivity): void;
}

/** Spark reports a job a little after the cell has ended. Without a count, allow this long. */
const REPORT_LAG_MS = 300;
/** With a count, wait this long at most: some ids are taken and never reported. */
const COUNTED_LAG_MS = 3000;
/** The longest pause while a streaming query waits for data. */
const BETWEEN_BATCHES_MS = 2000;
/** While plans are still to be read. */
const EVIDENCE_MS = 300;
/** A driver's first answer takes seconds. Later than this, the figures are marked as stale. */
const PATIENCE_MS = 10_000;

/** The one poller of a session: decides what to read from Spark, and when. */
export class SessionWatcher {
  constructor(
    private readonly _context: IWatchContext,
    private readonly _activity: KernelActivity,
    private readonly _session: Session,
    /** Resolves once the kernel's description has been read again. */
    private readonly _describe: () => Promise<void>
  ) {
    const { gateway } = _context;
    const api = new SessionApi(gateway, _session);
    this._evidence = new EvidenceReader(gateway, api, _session);
    this._source = new ApplicationReader(api, _session.application, {
      clientId: _session.facts.clientId,
      retainedJobs: () => _session.facts.retainedJobs
    });
    this._loop = _context.createLoop(() => this._poll());
  }

  /** Say that the description has changed. */
  wake(): void {
    this._hasNews = true;
    this._loop.wake();
  }

  /** Mark the session as stale if Spark has kept a poll waiting for long. */
  checkPatience(): void {
    if (this._context.gateway.now() - this._askedAt > PATIENCE_MS) {
      this._session.readProblem ??= problem('timeout');
    }
  }

  dispose(): void {
    this._isDisposed = true;
    this._loop.dispose();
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
      // A session that is being stopped fails like a dead one. The kernel knows which it is.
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
      this._tell();
    }
  }

  /** A reply that comes after the kernel has gone must not undo what was made of its end. */
  private _tell(): void {
    if (!this._isDisposed) {
      this._context.changed(this._activity);
    }
  }

  private async _step(): Promise<number> {
    const session = this._session;
    const { state, kind, readable, hasFinalRecord, id } = session.facts;
    const hasStopped = state === 'stopped' || state === 'failed';
    if (hasStopped && (kind !== 'connect' || !readable)) {
      if (hasFinalRecord) {
        this._source.finish(await this._context.gateway.finalRecord(id));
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
    this._tell();
    await this._evidence.readIfDue(
      () => this._ownRuns().flatMap(run => session.jobsOf(run, this._activity.runs)),
      this._ownRuns().some(isStreaming)
    );
    // A Connect server outlives its client, so it can still say how the last jobs ended.
    session.isOver ||= hasStopped && !this._hasWork();
    return this._nextDelay();
  }

  private async _read(): Promise<void> {
    const started = this._context.gateway.now();
    const ended = this._unsettledRuns().filter(run => run.endedAt !== undefined);
    const reason = ended.length ? 'run-ended' : this._reasonToRead();
    this._hasNews = false;
    await this._source.read(reason, () => this._tell());
    for (const run of ended) {
      const { firstJob = 0, endJob } =
        run.sessionUses.find(use => use.sessionId === this._session.facts.id) ?? {};
      const age = started - (run.endedAt ?? started);
      const isSettled =
        endJob === undefined
          ? age > REPORT_LAG_MS
          : this._source.hasSeenJobs(firstJob, endJob) || age > COUNTED_LAG_MS;
      if (isSettled) {
        this._session.settledRuns.add(run.id);
        this._evidence.hurry();
      }
    }
  }

  private _reasonToRead(): ReadReason {
    if (!this._hasWork()) {
      return 'idle';
    }
    return this._hasNews ? 'kernel-changed' : 'working';
  }

  private _nextDelay(): number {
    const now = this._context.gateway.now();
    const { application } = this._session;
    if (application.revision !== this._revision || this._activity.runs !== this._runs) {
      this._revision = application.revision;
      this._runs = this._activity.runs;
      this._changedAt = now;
    }
    const quietMs = now - this._changedAt;
    const pace = this._context.pace();
    if (areRacing(this._activity.runs, now)) {
      return 2 * SLOWEST_WORKING_MS; // Each new description wakes it sooner.
    }
    if (this._hasWork()) {
      const { taskRate, answerMs } = this._source;
      return whileWorking({ taskRate, answerMs, quietMs, inView: this._context.inView() }, pace);
    }
    if (this._evidence.isBehind) {
      return EVIDENCE_MS;
    }
    if (this._ownRuns().some(isStreaming)) {
      return Math.min(backingOff(quietMs, pace), BETWEEN_BATCHES_MS);
    }
    // Executors that are still arriving, or a thread's next job, should show without a long wait.
    const threaded = this._ownRuns().filter(run => run.background);
    const lastSign = Math.max(
      application.workers.length ? -Infinity : this._changedAt,
      ...threaded.map(run => {
        const job = this._session.jobsOf(run, this._activity.runs).at(-1);
        return Math.max(run.endedAt ?? 0, (job?.completionTime ?? 0) - this._session.clockOffset);
      })
    );
    return backingOff(now - lastSign, pace);
  }

  private _hasWork(): boolean {
    const { runningJobs } = this._session.application;
    return runningJobs.length + this._unsettledRuns().length > 0 || this._source.isBehind;
  }

  private _ownRuns(): IRun[] {
    const { id } = this._session.facts;
    return this._activity.runs.filter(run => run.sessionUses.some(use => use.sessionId === id));
  }

  private _unsettledRuns(): IRun[] {
    return this._ownRuns().filter(run => !this._session.settledRuns.has(run.id));
  }

  private readonly _source: ApplicationReader;
  private readonly _evidence: EvidenceReader;
  private readonly _loop: ILoop;
  private _isDisposed = false;
  private _hasNews = true;
  private _askedAt = Infinity;
  private _changedAt = 0;
  private _failingSince: number | undefined;
  private _revision = -1;
  private _runs: readonly IRun[] = [];
}

import { hasOpenStatement, KernelActivity } from '../../model/kernel/kernel-activity';
import { type IProblem, problemOf } from '../../model/problems';
import { type IRun, isStreaming } from '../../model/kernel/run';
import { Session } from '../../model/kernel/session';
import { Canceller } from './canceller';
import {
  type IDescription,
  readRun,
  readSession,
  readNextSession
} from '../../gateway/description';
import { createLoop, type ILoop } from './loop';
import { areRacing, AWAITED_MS, backingOff, SLOWEST_WORKING_MS, whileIdle } from './pace';
import { type IWatchContext, SessionWatcher } from './session-watcher';

/** The pause while a cell runs, and so how soon its first use of Spark is noticed. */
const BUSY_MS = 200;
/** That pause grows to this as the cell goes on. */
const LONG_BUSY_MS = 1000;
/**
 * The pause once a cell uses Spark. The description then has little to tell: the host says when the
 * cell ends, and if the session stops, the next read of Spark fails.
 */
const IN_SPARK_MS = 2500;
/** The pause while someone can see the notebook, and so the line that its cell waits on. */
const WATCHED_MS = 1200;
/** A thread that a cell leaves behind may reach Spark just after the cell has ended. */
const AFTERWARDS_MS = 500;
/** If this many cells end between two polls, they are too short to be waiting for Spark. */
const PLAIN_CELLS_A_POLL = 4;

/** Follows one kernel's description, and keeps a watcher for each of its sessions. */
export class KernelWatcher {
  constructor(private readonly _context: IWatchContext) {
    this._canceller = new Canceller(_context.gateway, _context.kernelId);
    this._loop = createLoop(() => this._poll());
  }

  activity = new KernelActivity('');

  /** Why the description cannot be read. */
  problem: IProblem | undefined;

  /** Say whether the kernel is executing a cell. Only then can its description change much. */
  setBusy(isBusy: boolean): void {
    this._cellsSincePoll += Number(this._isBusy && !isBusy);
    this._isBusy = isBusy;
    this._busyChangedAt = this._context.gateway.now();
    // The loop is not woken for each of many quick cells, so they cost no more than one long cell.
    const isRacing = areRacing(this.activity.runs, this._busyChangedAt);
    if (this._isResting || (!isBusy && !isRacing && this._hasOpenRun())) {
      this._isResting = false;
      this._loop.wake();
    }
  }

  /** Stop following the kernel's process: it has died, or is being restarted. */
  retire(ending: 'stopped' | 'died' = 'stopped'): void {
    const retired = this.activity;
    this._disposeSessions();
    if (retired.process) {
      this._retiredProcess = retired.process;
    }
    this.activity = new KernelActivity('');
    retired.ending = ending;
    retired.sessions.forEach(session => (session.isOver = true));
    this._context.changed(retired);
  }

  /** Cancel a run or, given the tag of an earlier run of the same cell, that earlier run. */
  async cancel(run: IRun, tag?: string): Promise<void> {
    const { activity } = this;
    const request = this._canceller.cancel(activity, run, tag);
    this._context.changed(activity);
    await request;
    this._loop.wake();
    this.refresh();
  }

  /** Read Spark now rather than when it is next due. */
  refresh(): void {
    this._sessions.forEach(watcher => watcher.wake());
  }

  /** Read the description now, and Spark after it. */
  async catchUp(): Promise<void> {
    await this.describe();
    this.refresh();
    this._loop.wake();
  }

  /** Whether tasks or plans of a session remain to be read. */
  isBehind({ facts }: Session): boolean {
    return this._sessions.get(facts.id)?.isBehind ?? false;
  }

  readPlans(): void {
    this._sessions.forEach(watcher => watcher.readPlans());
  }

  /** Read the description. Reads go one at a time, so that an old reply never replaces a new one. */
  describe(): Promise<void> {
    return (this._describing = this._describing.then(async () => {
      try {
        const { gateway, kernelId } = this._context;
        const description = await gateway.describe(kernelId, this._revision);
        this.problem = undefined;
        // A killed kernel leaves its description behind.
        if (description && description.process !== this._retiredProcess && !this._isDisposed) {
          this._apply(description);
        }
      } catch (error) {
        this.problem = problemOf(error);
      }
    }));
  }

  dispose(): void {
    this._isDisposed = true;
    this._loop.dispose();
    this._disposeSessions();
  }

  private async _poll(): Promise<number> {
    const now = this._context.gateway.now();
    const arePlainCellsRacing =
      this._cellsSincePoll >= PLAIN_CELLS_A_POLL &&
      now - this._busyChangedAt < BUSY_MS / PLAIN_CELLS_A_POLL &&
      !this._hasOpenRun();
    this._cellsSincePoll = 0;
    if (arePlainCellsRacing && now - this._readAt < SLOWEST_WORKING_MS) {
      this._isResting = false;
      return BUSY_MS;
    }
    this._readAt = now;
    await this.describe();
    this._sessions.forEach(watcher => watcher.markIfStale());
    this._canceller.askAgainIfDue(this.activity);
    this._context.changed(this.activity);
    const delay = this._nextDelay();
    this._isResting = delay > LONG_BUSY_MS;
    return delay;
  }

  private _nextDelay(): number {
    const since = this._context.gateway.now() - this._busyChangedAt;
    const pace = this._context.pace();
    const sessions = [...this.activity.sessions.values()];
    const states = sessions.map(session => session.facts.state);
    if (this.problem && this.problem.kind !== 'no-description') {
      // Any other problem takes a restart to mend, so it is tried again only when a cell is run.
      return this.problem.kind === 'server-unreachable' ? backingOff(since, pace) : Infinity;
    }
    if (this._context.isAwaited?.()) {
      return 3 * AWAITED_MS; // A Livy statement's end, or a UI that is found, is only told here.
    }
    if (areRacing(this.activity.runs, this._context.gateway.now())) {
      return SLOWEST_WORKING_MS;
    }
    const readable = sessions.filter(each => each.hasBeenRead && !each.isOver && !each.problem);
    const isInSpark = this.activity.runs.some(run => run.endedAt === undefined);
    // Livy's jobs are matched to runs by their statements, which only the description has.
    const hasLivy = sessions.some(({ facts }) => facts.livy && facts.state === 'running');
    if (isInSpark && readable.length && states.at(-1) === 'running' && !hasLivy) {
      return this._context.isInView() ? WATCHED_MS : IN_SPARK_MS;
    }
    if (this._isBusy || isInSpark || sessions.some(isChanging)) {
      return Math.min(Math.max(BUSY_MS, since / 10), LONG_BUSY_MS);
    }
    if (since < AFTERWARDS_MS) {
      return AFTERWARDS_MS;
    }
    if (this._hasOpenRun() || readable.some(each => each.application.runningJobs.length > 0)) {
      return IN_SPARK_MS;
    }
    return states.includes('running') ? whileIdle(pace) : Infinity;
  }

  private _apply(description: IDescription): void {
    if (description.process !== this.activity.process) {
      this.retire();
      this.activity = new KernelActivity(description.process);
    }
    const { activity } = this;
    const needs = JSON.stringify(description, withoutCode);
    const isNewsToSpark = needs !== this._sparksPart;
    this._sparksPart = needs;
    this._revision = description.revision;
    activity.nextSession = readNextSession(description);
    activity.runs = description.runs.map(readRun).sort((a, b) => a.startedAt - b.startedAt);
    const described = new Map(description.sessions.map(entry => [entry.id, readSession(entry)]));
    for (const [id, watcher] of this._sessions) {
      if (!described.has(id)) {
        watcher.dispose();
        this._sessions.delete(id);
        activity.sessions.delete(id);
      }
    }
    for (const [id, facts] of described) {
      const session = activity.sessions.get(id) ?? new Session(facts);
      session.facts = facts;
      session.application.version = facts.version;
      if (!activity.sessions.has(id)) {
        activity.sessions.set(id, session);
        const describe = (): Promise<void> => this.describe();
        this._sessions.set(id, new SessionWatcher(this._context, activity, session, describe));
      }
    }
    if (isNewsToSpark) {
      this.refresh();
    }
  }

  private _hasOpenRun(): boolean {
    const { activity } = this;
    return activity.runs.some(
      run =>
        run.endedAt === undefined ||
        isStreaming(run) ||
        run.sessionUses.some(use => {
          const session = activity.sessions.get(use.sessionId);
          return session && hasOpenStatement({ session, sessionUse: use });
        })
    );
  }

  private _disposeSessions(): void {
    this._sessions.forEach(watcher => watcher.dispose());
    this._sessions.clear();
  }

  private readonly _canceller: Canceller;
  private readonly _loop: ILoop;
  private readonly _sessions = new Map<string, SessionWatcher>();
  private _describing = Promise.resolve();
  private _revision: string | undefined;
  /** The last description, less what tells nothing of Spark's jobs. */
  private _sparksPart = '';
  private _retiredProcess: string | undefined;
  private _isBusy = false;
  private _isResting = false;
  private _isDisposed = false;
  private _busyChangedAt = 0;
  private _cellsSincePoll = 0;
  private _readAt = 0;
}

/** Whether the session is starting or stopping, or the kernel is still looking for its UI. */
function isChanging({ facts }: Session): boolean {
  const isSought = facts.state === 'running' && !facts.readable && !facts.problem;
  return isSought || facts.state === 'starting' || facts.state === 'stopping';
}

function withoutCode(key: string, value: unknown): unknown {
  return key === 'revision' || key === 'timeline' || key === 'code' ? undefined : value;
}

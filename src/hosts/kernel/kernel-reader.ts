import type { GatewayClient } from '../../gateway/client';
import {
  hasOpenStatement,
  hasRunningJob,
  type IRunPart,
  type KernelActivity
} from '../../model/kernel/kernel-activity';
import { type IRun, isStreaming } from '../../model/kernel/run';
import type { IProblem } from '../../model/problems';
import { KernelWatcher } from '../../monitor/polling/kernel-watcher';
import type { IWatchContext } from '../../monitor/polling/session-watcher';

/** The sidecar's gateway takes any id to mean its own kernel. */
export const KERNEL_ID = 'own';
/** Frames are drawn twice a second, and nothing is shown of a session at rest. */
const PACE = { fastestPollMs: 400, idlePollSeconds: Infinity };
const RECHECK_MS = 10;

/** Reads the kernel's description and Spark, as a page does, and lets a caller wait for a reading. */
export class KernelReader {
  constructor(
    readonly gateway: GatewayClient,
    context: Pick<IWatchContext, 'changed' | 'showsJobs'>
  ) {
    this._watcher = new KernelWatcher({
      ...context,
      gateway,
      kernelId: KERNEL_ID,
      pace: () => PACE,
      isInView: () => true,
      isAwaited: () => this.isAwaited
    });
  }

  get activity(): KernelActivity {
    return this._watcher.activity;
  }

  get isAwaited(): boolean {
    return this._waiting > 0;
  }

  runWithId(runId: string): IRun | undefined {
    return this.activity.runs.find(run => run.id === runId);
  }

  /** Resolves once the description has been read, or to the reason why it cannot be. */
  async noteBegin(runId: string): Promise<IProblem | undefined> {
    this._executing.add(runId);
    this._watcher.setBusy(true);
    await this._watcher.describe();
    return this._watcher.problem;
  }

  noteEnd(runId: string): void {
    if (this._executing.delete(runId)) {
      this._watcher.setBusy(this._executing.size > 0);
    }
  }

  /** Reads at the quickest pace, until the condition holds or the time is up. */
  async readUntil(condition: () => boolean, limitMs: number): Promise<void> {
    const deadline = Date.now() + limitMs;
    this._waiting++;
    try {
      await this._watcher.catchUp();
      while (!condition() && Date.now() < deadline) {
        await new Promise<void>(resolve => setTimeout(resolve, RECHECK_MS));
      }
    } finally {
      this._waiting--;
    }
  }

  /** Whether all is read that a run has done up to its cell's end. Its threads and streams may go on. */
  hasReadToEnd(run: IRun): boolean {
    const goesOn = isStreaming(run) || (run.background && run.outcome !== 'interrupted');
    const isRead = (part: IRunPart): boolean => {
      const { session } = part;
      const isWorking = hasRunningJob(part) || hasOpenStatement(part);
      return (
        session.isOver ||
        session.problem !== undefined ||
        (session.settledRuns.has(run.id) && (isWorking ? goesOn : !this._watcher.isBehind(session)))
      );
    };
    return run.endedAt !== undefined && this.activity.partsOf(run).every(isRead);
  }

  private readonly _watcher: KernelWatcher;
  private readonly _executing = new Set<string>();
  private _waiting = 0;
}

import { type Kernel, KernelMessage } from '@jupyterlab/services';
import { Signal } from '@lumino/signaling';

import type { IProblem } from '../model/problems';
import { KernelWatcher } from './polling/kernel-watcher';
import type { IWatchContext } from './polling/session-watcher';
import { loadCompanion } from '../hosts/jupyterlab/adapters/companion-loader';

/** Tells a watcher what a kernel is doing: executing, restarting, or without the companion. */
export class KernelLink {
  constructor(
    private readonly _kernel: Kernel.IKernelConnection,
    private readonly _context: IWatchContext
  ) {
    this.watcher = new KernelWatcher(_context);
    _kernel.iopubMessage.connect(this._onMessage, this);
    _kernel.statusChanged.connect(this._onStatus, this);
    _kernel.connectionStatusChanged.connect(this._onConnection, this);
    void this._load();
  }

  readonly watcher: KernelWatcher;

  get problem(): IProblem | undefined {
    const { problem, activity } = this.watcher;
    // A kernel that is starting has no description yet, and one that has died has none left.
    const isExpected = problem?.kind === 'no-description' && (this._isLoading || this._isDead);
    const loadProblem = activity.process ? undefined : this._loadProblem;
    return loadProblem ?? (isExpected ? undefined : problem);
  }

  dispose(): void {
    this._loads++;
    this._isDisposed = true;
    Signal.clearData(this);
    this.watcher.dispose();
  }

  /**
   * The request queues behind whatever the kernel is executing, which a page that has just
   * connected knows nothing of. So the kernel counts as busy until the answer is here.
   */
  private async _load(): Promise<void> {
    const load = ++this._loads;
    this._isLoading = true;
    this._executing.clear();
    this._tellBusy();
    try {
      const problem = await loadCompanion(this._kernel);
      await this.watcher.describe();
      if (load === this._loads) {
        this._loadProblem = problem;
        this._isLoading = false;
        this._tellBusy();
        this._context.changed(this.watcher.activity);
      }
    } catch {
      // The kernel went away first. It is loaded again when it is back.
    }
  }

  private _onMessage(_: unknown, message: KernelMessage.IIOPubMessage): void {
    const parent = message.parent_header as Partial<KernelMessage.IHeader>;
    if (KernelMessage.isStatusMsg(message) && parent.msg_type === 'execute_request') {
      const id = parent.msg_id ?? '';
      if (message.content.execution_state === 'busy') {
        this._executing.add(id);
      } else {
        this._executing.delete(id);
      }
      if (!this._loadProblem || this.watcher.activity.process) {
        this._tellBusy();
      }
    }
  }

  private _onStatus(_: unknown, status: Kernel.Status): void {
    if (status === 'dead') {
      this._loads++;
      this._isDead = true;
      this.watcher.retire('died');
      this.watcher.setBusy(false);
    } else if (status === 'restarting') {
      this._isLoading = true;
      // By then the connection has cleared its queue, and said whether the kernel had died. The
      // load goes in ahead of the cells of Restart and Run All.
      window.setTimeout(this._afterRestart);
    } else if (status === 'autorestarting') {
      this.watcher.retire('died');
    }
  }

  private readonly _afterRestart = (): void => {
    if (!this._isDisposed) {
      this.watcher.retire();
      void this._load();
    }
  };

  private _onConnection(_: unknown, status: Kernel.ConnectionStatus): void {
    if (status === 'connected') {
      void this._load();
    }
  }

  private _tellBusy(): void {
    this.watcher.setBusy(this._isLoading || this._executing.size > 0);
  }

  private readonly _executing = new Set<string>();
  private _loadProblem: IProblem | undefined;
  private _loads = 0;
  private _isLoading = true;
  private _isDead = false;
  private _isDisposed = false;
}

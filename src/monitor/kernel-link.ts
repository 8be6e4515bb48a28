import type { IProblem } from '../model/problems';
import type { IKernel, KernelEvent } from './host';
import { KernelWatcher } from './polling/kernel-watcher';
import type { IWatchContext } from './polling/session-watcher';

/** Loads the companion into a kernel, and tells a watcher when the kernel is busy, restarts or dies. */
export class KernelLink {
  constructor(
    private readonly _kernel: IKernel,
    private readonly _context: IWatchContext
  ) {
    this.watcher = new KernelWatcher(_context);
    this._stopListening = _kernel.listen(event => this._onEvent(event));
    void this._load();
  }

  readonly watcher: KernelWatcher;

  /** Why nothing can be shown of this kernel. */
  get problem(): IProblem | undefined {
    const { problem, activity } = this.watcher;
    // A kernel that is starting has no description yet, and one that has died has none left.
    const isExpected = problem?.kind === 'no-description' && (this._isLoading || this._isDead);
    const loadProblem = activity.process ? undefined : this._loadProblem;
    return loadProblem ?? (isExpected ? undefined : problem);
  }

  dispose(): void {
    this._latestLoad++;
    this._stopListening();
    this.watcher.dispose();
  }

  /**
   * The request waits behind whatever the kernel is executing, and a page that has just connected
   * does not know what that is. So the kernel counts as busy until the answer is here.
   */
  private async _load(): Promise<void> {
    const load = ++this._latestLoad;
    this._isLoading = true;
    this._executing.clear();
    this._tellBusy();
    try {
      const problem = await this._kernel.loadCompanion();
      await this.watcher.describe();
      if (load === this._latestLoad) {
        this._loadProblem = problem;
        this._isLoading = false;
        this._tellBusy();
        this._context.changed(this.watcher.activity);
      }
    } catch {
      // The kernel went away first. The companion is loaded again when the kernel is back.
    }
  }

  private _onEvent(event: KernelEvent): void {
    switch (event.kind) {
      case 'busy':
        this._executing.add(event.requestId);
        return this._tellBusyIfWatched();
      case 'idle':
        this._executing.delete(event.requestId);
        return this._tellBusyIfWatched();
      case 'connected':
        return void this._load();
      case 'loading-package':
        return void (this._loadProblem && this._load());
      case 'crashed':
        return this.watcher.retire('died');
      case 'dead':
        this._latestLoad++;
        this._isDead = true;
        this.watcher.retire('died');
        return this.watcher.setBusy(false);
      case 'restarting':
        this._isLoading = true;
        return;
      case 'restarted':
        this.watcher.retire();
        return void this._load();
    }
  }

  /** The cells of a kernel without the companion cause no requests. */
  private _tellBusyIfWatched(): void {
    if (!this._loadProblem || this.watcher.activity.process) {
      this._tellBusy();
    }
  }

  private _tellBusy(): void {
    this.watcher.setBusy(this._isLoading || this._executing.size > 0);
  }

  private readonly _stopListening: () => void;
  /** The ids of the requests that the kernel is executing. */
  private readonly _executing = new Set<string>();
  private _loadProblem: IProblem | undefined;
  /** Loads are numbered, so that the answer to an earlier load is dropped. */
  private _latestLoad = 0;
  private _isLoading = true;
  private _isDead = false;
}

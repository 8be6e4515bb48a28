import { type Kernel, KernelMessage } from '@jupyterlab/services';
import { Signal } from '@lumino/signaling';

import type { IProblem } from '../../../model/problems';
import type { IKernel, KernelEvent } from '../../../monitor/host';
import { loadCompanion } from './companion-loader';
import type { Routes } from './routes';

/** A message to a widget runs the widget's callbacks. */
const RUNS_CODE = ['execute_request', 'comm_msg'];
const LOADS_PACKAGE = /load_ext\s+sparkwatch\b/;

/** JupyterLab's connection to a kernel, as the monitor sees it. */
export class LabKernel implements IKernel {
  constructor(
    private readonly _connection: Kernel.IKernelConnection,
    private readonly _routes: Routes
  ) {}

  get id(): string {
    return this._connection.id;
  }

  async loadCompanion(): Promise<IProblem | undefined> {
    // If the tunnel's code cannot be loaded now, the kernel's offer tries again.
    this._routes.resume(this._connection).catch(() => undefined);
    const { problem, offersTunnel } = await loadCompanion(this._connection);
    if (offersTunnel) {
      await this._routes.takeOffer(this._connection);
    }
    return problem;
  }

  execute(code: string, cellId?: string): void {
    const request = { code, store_history: false, stop_on_error: false };
    this._connection.requestExecute(request, true, cellId ? { cellId } : {});
  }

  listen(listener: (event: KernelEvent) => void): () => void {
    const { iopubMessage, statusChanged, connectionStatusChanged } = this._connection;
    const receiver = { isListening: true };
    iopubMessage.connect((_, message) => {
      const parent = message.parent_header as Partial<KernelMessage.IHeader>;
      if (KernelMessage.isStatusMsg(message) && RUNS_CODE.includes(parent.msg_type ?? '')) {
        const kind = message.content.execution_state === 'busy' ? 'busy' : 'idle';
        listener({ kind, requestId: parent.msg_id ?? '' });
      } else if (
        KernelMessage.isExecuteInputMsg(message) &&
        LOADS_PACKAGE.test(message.content.code)
      ) {
        listener({ kind: 'loading-package' });
      }
    }, receiver);
    statusChanged.connect((_, status) => {
      if (status === 'dead') {
        listener({ kind: 'dead' });
      } else if (status === 'autorestarting') {
        listener({ kind: 'crashed' });
      } else if (status === 'restarting') {
        listener({ kind: 'restarting' });
        // By the next turn, the connection has cleared its queue and said whether the kernel had
        // crashed. A request that is sent then still goes ahead of Restart and Run All's cells.
        window.setTimeout(() => receiver.isListening && listener({ kind: 'restarted' }));
      }
    }, receiver);
    connectionStatusChanged.connect((_, status) => {
      if (status === 'connected') {
        listener({ kind: 'connected' });
      }
    }, receiver);
    return () => {
      receiver.isListening = false;
      Signal.disconnectReceiver(receiver);
    };
  }
}

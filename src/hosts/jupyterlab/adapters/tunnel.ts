import { type Kernel, KernelMessage } from '@jupyterlab/services';
import { Signal } from '@lumino/signaling';

import protocol from '../../../../sparkwatch/contract/protocol.json';
import { type IResponse, TIME_LIMIT_MS, type Transport } from '../../../gateway/transport';
import { ProblemError } from '../../../model/problems';

const ENDINGS: Kernel.Status[] = ['restarting', 'autorestarting', 'dead'];

/** A long reply comes in several pieces. */
interface IPiece {
  code: number;
  text: string;
  is_last: boolean;
}

interface IPending {
  text: string;
  /** With no response, the request fails. */
  settle(response?: IResponse): void;
  sendAgain(): void;
}

/**
 * Reaches the gateway beside a kernel over the kernel's control channel, which works while a cell
 * runs. `sparkwatch/companion/display/tunnel.py` is the other end.
 */
export class Tunnel {
  /** `onClosed` is told whether the kernel's process has ended, and not only this connection. */
  constructor(
    readonly kernel: Kernel.IKernelConnection,
    private readonly _onClosed: (hasKernelEnded: boolean) => void
  ) {
    kernel.anyMessage.connect(this._onMessage, this);
    kernel.statusChanged.connect(
      (_, status) => ENDINGS.includes(status) && this._close(true),
      this
    );
    kernel.disposed.connect(() => this._close(false), this);
    kernel.connectionStatusChanged.connect(
      (_, status) => status !== 'connected' && this._failAll(),
      this
    );
  }

  readonly send: Transport = (route, body) =>
    new Promise((resolve, reject) => {
      const { clientId: session, username } = this.kernel;
      // JupyterLab's types know only the protocol's own messages.
      const message = KernelMessage.createMessage<KernelMessage.IDebugRequestMsg>({
        msgType: protocol.tunnel.request as 'debug_request',
        channel: 'control',
        session,
        username,
        content: { route, body: body && JSON.stringify(body) } as never
      });
      const id = message.header.msg_id;
      // The kernel reports no status for these, so the future would never be done.
      this.kernel.sendControlMessage(message).dispose();
      const timer = window.setTimeout(() => settle(), TIME_LIMIT_MS);
      const settle = (response?: IResponse | Promise<IResponse>): void => {
        window.clearTimeout(timer);
        this._pending.delete(id);
        return response ? resolve(response) : reject(new ProblemError('server-unreachable'));
      };
      this._pending.set(id, { text: '', settle, sendAgain: () => settle(this.send(route, body)) });
    });

  /** Say that the kernel's end is open. If it had not been, what was sent before is lost. */
  confirm(): void {
    if (!this._hasAnswered) {
      this._hasAnswered = true;
      [...this._pending.values()].forEach(each => each.sendAgain());
    }
  }

  private _onMessage(_: unknown, { msg, direction }: Kernel.IAnyMessageArgs): void {
    const { msg_id = '' } = msg.parent_header as Partial<KernelMessage.IHeader>;
    const pending = this._pending.get(msg_id);
    if (pending && direction === 'recv' && msg.header.msg_type === protocol.tunnel.reply) {
      const { code, text, is_last } = msg.content as IPiece;
      this._hasAnswered = true;
      pending.text += text;
      if (is_last) {
        pending.settle(new Response(pending.text, { status: code }));
      }
    }
  }

  private _failAll(): void {
    [...this._pending.values()].forEach(each => each.settle());
  }

  private _close(hasKernelEnded: boolean): void {
    Signal.disconnectReceiver(this);
    this._onClosed(hasKernelEnded);
    this._failAll();
  }

  /** By the id of the request. */
  private readonly _pending = new Map<string, IPending>();
  private _hasAnswered = false;
}

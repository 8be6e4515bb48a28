import type { Kernel } from '@jupyterlab/services';

import { GatewayClient } from '../../../gateway/client';
import type { Transport } from '../../../gateway/transport';
import { problemOf } from '../../../model/problems';
import { kernelsWithTunnel } from './tunnel-memory';
import type { Tunnels } from './tunnels';

/** Chooses the way to each kernel's gateway: the Jupyter server, or a tunnel to the kernel itself. */
export class Routes {
  constructor(
    private readonly _server: Transport,
    private readonly _notebookOf: (kernelId: string) => string | undefined
  ) {}

  readonly transport: Transport = (route, body) =>
    (this._tunnels?.send ?? this._server)(route, body);

  /** Open a tunnel at once, if this kernel had one before. */
  async resume(kernel: Kernel.IKernelConnection): Promise<void> {
    if (kernelsWithTunnel().includes(kernel.id)) {
      (await this._load()).open(kernel);
    }
  }

  /** For a kernel that has just offered a tunnel. A server that refuses the user is not bypassed. */
  async takeOffer(kernel: Kernel.IKernelConnection): Promise<void> {
    try {
      await new GatewayClient(this._server).describe(kernel.id);
    } catch (error) {
      if (['no-description', 'no-server-extension'].includes(problemOf(error).kind)) {
        (await this._load()).open(kernel).confirm();
      }
    }
  }

  private async _load(): Promise<Tunnels> {
    const { Tunnels } = await import('./tunnels');
    return (this._tunnels ??= new Tunnels(this._server, this._notebookOf));
  }

  private _tunnels: Tunnels | undefined;
}

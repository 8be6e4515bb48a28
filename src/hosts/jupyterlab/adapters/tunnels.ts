/** This module is loaded when the page first meets a kernel that the server cannot read. */

import type { Kernel } from '@jupyterlab/services';

import type { IResponse, Transport } from '../../../gateway/transport';
import { asObject, asObjects, type Json } from '../../../model/values/json';
import { Tunnel } from './tunnel';
import { rememberTunnel } from './tunnel-memory';

/** The open tunnels, and which of them or the server each request goes to. */
export class Tunnels {
  constructor(
    private readonly _server: Transport,
    private readonly _notebookOf: (kernelId: string) => string | undefined
  ) {}

  open(kernel: Kernel.IKernelConnection): Tunnel {
    const tunnel =
      this._open.find(each => each.kernel === kernel) ??
      new Tunnel(kernel, hasKernelEnded => {
        this._open = this._open.filter(each => each !== tunnel);
        rememberTunnel(kernel.id, !hasKernelEnded);
      });
    this._open = [...new Set([...this._open, tunnel])];
    rememberTunnel(kernel.id, true);
    return tunnel;
  }

  readonly send: Transport = (route, body) => {
    const kernelId = /^kernels\/([\w-]+)/.exec(route)?.[1];
    if (kernelId !== undefined) {
      return (this._open.find(each => each.kernel.id === kernelId)?.send ?? this._server)(
        route,
        body
      );
    }
    return route === 'overview' ? this._overview() : this._askInTurn(route, body);
  };

  /** The server may lack the extension, or the endpoint that only a kernel uses. */
  private async _askInTurn(route: string, body: object | undefined): Promise<IResponse> {
    let reply = await read(this._server(route, body));
    for (const tunnel of this._open) {
      if (reply.status === 404 || asObject(reply.json.problem).kind === 'no-endpoint') {
        reply = await read(tunnel.send(route, body));
      }
    }
    return responseOf(reply);
  }

  /** The server's endpoints and sessions, with those of each kernel that it cannot read. */
  private async _overview(): Promise<IResponse> {
    const tunnels = new Map(this._open.map(each => [each.kernel.id, each]));
    const ofKernels = [...tunnels].map(async ([kernel, tunnel]): Promise<IReply> => {
      const { status, json } = await read(tunnel.send('overview'));
      const notebook = this._notebookOf(kernel);
      const sessions = asObjects(json.sessions).map(each => ({ ...each, kernel, notebook }));
      return { status, json: { ...json, sessions } };
    });
    const [ofServer, settled] = await Promise.all([
      read(this._server('overview')),
      Promise.allSettled(ofKernels)
    ]);
    const replies = [
      ofServer,
      ...settled.flatMap(each => (each.status === 'fulfilled' ? each.value : []))
    ];
    const good = replies
      .filter(({ status, json }) => status === 200 && !json.problem)
      .map(each => each.json);
    const endpoints = good
      .flatMap(json => asObjects(json.endpoints))
      .filter((one, place, all) => all.findIndex(each => each.id === one.id) === place);
    const sessions = good.flatMap(json => asObjects(json.sessions));
    return responseOf(
      good[0] ? { status: 200, json: { ...good[0], endpoints, sessions } } : ofServer
    );
  }

  private _open: Tunnel[] = [];
}

interface IReply {
  status: number;
  json: Json;
}

async function read(request: Promise<IResponse>): Promise<IReply> {
  const response = await request;
  return {
    status: response.status,
    json: response.status === 200 ? asObject(await response.json()) : {}
  };
}

function responseOf({ status, json }: IReply): IResponse {
  return { status, json: () => Promise.resolve(json) };
}

/** The Jupyter server, as a worker reaches it. A worker cannot use JupyterLab's own client. */

import { GatewayClient } from '../../../gateway/client';
import { responseOrProblem } from '../../../gateway/transport';

export class JupyterServer {
  constructor(
    private readonly _baseUrl: string,
    private readonly _headers: Record<string, string>
  ) {}

  /** It can only read, which is all that the worker does. */
  readonly gateway = new GatewayClient(route => this._fetch(`sparkwatch/${route}`));

  /** Fails with a `ProblemError`, unless the request succeeded or got a 404. */
  get(route: string, headers?: Record<string, string>): Promise<Response> {
    return responseOrProblem(this._fetch(route, headers));
  }

  private _fetch(route: string, headers?: Record<string, string>): Promise<Response> {
    const init = { headers: { ...this._headers, ...headers }, cache: 'no-store' } as const;
    return fetch(this._baseUrl + route, init);
  }
}

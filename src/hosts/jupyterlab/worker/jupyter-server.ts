/** The Jupyter server, from a worker, which cannot use JupyterLab's own client. */

import { fetchOrFail, gatewayReply } from '../../../gateway/transport';

export class JupyterServer {
  constructor(
    private readonly _baseUrl: string,
    private readonly _headers: Record<string, string>
  ) {}

  /** Fails with a `ProblemError`, unless the status is one of success or 404. */
  get(route: string, headers: Record<string, string> = {}): Promise<Response> {
    const init = { headers: { ...this._headers, ...headers }, cache: 'no-store' } as const;
    return fetchOrFail(fetch(this._baseUrl + route, init));
  }

  async askGateway<T>(route: string): Promise<T> {
    return gatewayReply(await this.get(`sparkwatch/${route}`));
  }
}

/** The Jupyter server, as a worker reaches it. A worker cannot use JupyterLab's own client. */

import { GatewayClient } from '../../../gateway/client';
import { jsonOf, responseOrProblem } from '../../../gateway/transport';
import { ProblemError } from '../../../model/problems';
import type { AskStore } from '../../../sources/event-log/store-files';
import { chunksOf } from './body-chunks';

export class JupyterServer {
  constructor(
    private readonly _baseUrl: string,
    private readonly _headers: Record<string, string>
  ) {}

  /** It can only read, which is all that the worker does. */
  readonly gateway = new GatewayClient(route => this._fetch(`sparkwatch/${route}`));

  readonly askStore: AskStore = async route => {
    const response = await this.get(`sparkwatch/${route}`);
    if (!response.ok) {
      throw new ProblemError('no-server-extension');
    }
    const isJson = response.headers.get('content-type')?.includes('json');
    return isJson || !response.body
      ? { json: await jsonOf(response) }
      : { bytes: chunksOf(response.body) };
  };

  /** Fails with a `ProblemError`, unless the request succeeded or got a 404. */
  get(route: string, headers?: Record<string, string>): Promise<Response> {
    return responseOrProblem(this._fetch(route, headers));
  }

  private _fetch(route: string, headers?: Record<string, string>): Promise<Response> {
    const init = { headers: { ...this._headers, ...headers }, cache: 'no-store' } as const;
    return fetch(this._baseUrl + route, init);
  }
}

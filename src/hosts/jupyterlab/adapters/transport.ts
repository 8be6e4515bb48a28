import { URLExt } from '@jupyterlab/coreutils';
import { ServerConnection } from '@jupyterlab/services';

import { fetchOrFail, gatewayReply } from '../../../gateway/transport';

/** Longer than the gateway itself waits for Spark or for an endpoint. */
const TIME_LIMIT_MS = 75_000;

/** Calls the routes of `sparkwatch/server/routes.py`, and keeps the server's time. */
export class ServerClient {
  constructor(private readonly _server: ServerConnection.ISettings) {}

  now(): number {
    return Date.now() + this._clockOffset;
  }

  /** A POST if there is a body. Fails with a `ProblemError`. */
  readonly request = async <T>(route: string, body?: object): Promise<T> => {
    const url = `${URLExt.join(this._server.baseUrl, 'sparkwatch')}/${route}`;
    const sent = Date.now();
    const init = body ? { method: 'POST', body: JSON.stringify(body) } : {};
    const signal = AbortSignal.timeout(TIME_LIMIT_MS);
    const response = await fetchOrFail(
      ServerConnection.makeRequest(url, { ...init, signal }, this._server)
    );
    return gatewayReply(response, now => {
      // The server's time was taken between sending and now. Move only as far as that demands.
      this._clockOffset = Math.min(Math.max(this._clockOffset, now - Date.now()), now - sent);
    });
  };

  private _clockOffset = 0;
}

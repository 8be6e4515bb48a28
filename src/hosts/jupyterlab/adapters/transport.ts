import { URLExt } from '@jupyterlab/coreutils';
import { ServerConnection } from '@jupyterlab/services';

import type { Transport } from '../../../gateway/transport';

/** Longer than the gateway itself waits for Spark or for an endpoint. */
const TIME_LIMIT_MS = 75_000;

/** Reaches the gateway in the Jupyter server, with the page's login. */
export function serverTransport(server: ServerConnection.ISettings): Transport {
  return (route, body) => {
    const url = `${URLExt.join(server.baseUrl, 'sparkwatch')}/${route}`;
    const init = body ? { method: 'POST', body: JSON.stringify(body) } : {};
    const signal = AbortSignal.timeout(TIME_LIMIT_MS);
    return ServerConnection.makeRequest(url, { ...init, signal }, server);
  };
}

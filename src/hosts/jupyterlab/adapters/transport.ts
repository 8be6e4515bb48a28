import { URLExt } from '@jupyterlab/coreutils';
import { ServerConnection } from '@jupyterlab/services';

import { TIME_LIMIT_MS, type Transport } from '../../../gateway/transport';

/** Reaches the gateway in the Jupyter server, with the page's login. */
export function serverTransport(server: ServerConnection.ISettings): Transport {
  return (route, body) => {
    const url = `${URLExt.join(server.baseUrl, 'sparkwatch')}/${route}`;
    const init = body ? { method: 'POST', body: JSON.stringify(body) } : {};
    const signal = AbortSignal.timeout(TIME_LIMIT_MS);
    return ServerConnection.makeRequest(url, { ...init, signal }, server);
  };
}

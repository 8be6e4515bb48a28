import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

const LAKEHOUSE = '/v1/workspaces/w/lakehouses/l';
const LIVY = `${LAKEHOUSE}/livyApi/versions/2023-12-01`;

export interface IFabricFront {
  url: string;
  /** When each request came. */
  times: number[];
  /** While it is set, every request gets a 429 with this `Retry-After`. */
  pauseSeconds?: number;
  stop(): void;
}

/**
 * Serves a Livy and its Spark's API under Fabric's paths, with room for one session. The paths and
 * the refusals are those of scripted_services/fabric.py, which names their sources.
 */
export async function startFabricFront(livyUrl: string): Promise<IFabricFront> {
  let sparkUrl = '';
  let hasSession = false;
  const answer = async (
    { method, url = '' }: http.IncomingMessage,
    body: string
  ): Promise<[number, string]> => {
    if (front.pauseSeconds) {
      return [429, '{"errorCode": "RequestBlocked"}'];
    }
    const isCreation = method === 'POST' && url === `${LIVY}/sessions`;
    if (isCreation && hasSession) {
      return [
        430,
        '{"errorCode": "TooManyRequestsForCapacity", "message": "Spark compute limit."}'
      ];
    }
    hasSession = isCreation || (hasSession && method !== 'DELETE');
    const ofSpark = /\/livySessions\/\w+(\/applications\/.*)/.exec(url)?.[1];
    const target = ofSpark ? `${sparkUrl}/api/v1${ofSpark}` : livyUrl + url.replace(LIVY, '');
    const response = await fetch(target, {
      method,
      headers: { 'X-Requested-By': 'fabric', 'Content-Type': 'application/json' },
      body: isCreation
        ? JSON.stringify({ ...JSON.parse(body), kind: 'pyspark' })
        : body || undefined
    });
    const reply = await response.text();
    sparkUrl = /sparkwatch-driver [\w-]+ (http[^"\\]+)/.exec(reply)?.[1] ?? sparkUrl;
    return [response.status, reply];
  };
  const server = http.createServer((request, response) => {
    front.times.push(Date.now());
    void text(request)
      .then(body => answer(request, body))
      .catch((): [number, string] => [502, ''])
      .then(([status, body]) =>
        response
          .writeHead(status, status === 429 ? { 'Retry-After': front.pauseSeconds ?? 1 } : {})
          .end(body)
      );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const front: IFabricFront = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${LIVY}`,
    times: [],
    stop: () => server.close().closeAllConnections()
  };
  return front;
}

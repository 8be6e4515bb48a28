/** What every reply of the Jupyter server is checked for. Each fails with a `ProblemError`. */

import { isProblemKind, ProblemError } from '../model/problems';
import { FORMAT } from './description';

interface IEnvelope {
  format: number;
  now: number;
  problem?: { kind: string; detail: string };
}

interface IResponse {
  ok: boolean;
  status: number;
  json(): Promise<unknown>;
}

/** What a 404 means is the caller's to say. */
export async function fetchOrFail<T extends IResponse>(request: Promise<T>): Promise<T> {
  const response = await request.catch(() =>
    Promise.reject(new ProblemError('server-unreachable'))
  );
  if (response.status === 401 || response.status === 403) {
    throw new ProblemError('forbidden');
  }
  if (!response.ok && response.status !== 404) {
    throw new ProblemError('server-unreachable', `HTTP ${response.status}`);
  }
  return response;
}

export async function jsonOf<T>(response: IResponse): Promise<T> {
  try {
    return (await response.json()) as T;
  } catch {
    throw new ProblemError('server-unreachable', 'its reply is cut off or no JSON');
  }
}

/** Of the gateway. `onTime` is told the server's time, even if it has a problem. */
export async function gatewayReply<T>(
  response: IResponse,
  onTime?: (now: number) => void
): Promise<T> {
  if (!response.ok) {
    throw new ProblemError('no-server-extension');
  }
  const reply = await jsonOf<T & IEnvelope>(response);
  if (reply.format !== FORMAT) {
    throw new ProblemError('version-mismatch');
  }
  onTime?.(reply.now);
  if (reply.problem) {
    const { kind, detail } = reply.problem;
    throw new ProblemError(isProblemKind(kind) ? kind : 'version-mismatch', detail);
  }
  return reply;
}

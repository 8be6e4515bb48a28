/** How a request reaches the gateway, and the checks that every reply goes through. */

import { ProblemError } from '../model/problems';

/** How long a transport waits: longer than the gateway itself waits for Spark or for an endpoint. */
export const TIME_LIMIT_MS = 75_000;

/** The part of `fetch`'s response that is used, so that a host without `fetch` can give one too. */
export interface IResponse {
  status: number;
  json(): Promise<unknown>;
}

/**
 * Sends a request to a route of the gateway, such as `overview`. It is a POST if it has a body, and
 * a GET otherwise. The promise rejects if no reply comes. Each host supplies its own transport.
 */
export type Transport = (route: string, body?: object) => Promise<IResponse>;

/** Fails with a `ProblemError`, unless the request succeeded or got a 404. */
export async function responseOrProblem<T extends IResponse>(request: Promise<T>): Promise<T> {
  const response = await request.catch(() =>
    Promise.reject(new ProblemError('server-unreachable'))
  );
  const { status } = response;
  if (status === 401 || status === 403) {
    throw new ProblemError('forbidden');
  }
  if ((status < 200 || status >= 300) && status !== 404) {
    throw new ProblemError('server-unreachable', `HTTP ${status}`);
  }
  return response;
}

/** Fails with a `ProblemError` if the body is not JSON. */
export async function jsonOf<T>(response: IResponse): Promise<T> {
  try {
    return (await response.json()) as T;
  } catch {
    throw new ProblemError('server-unreachable', 'its reply is cut off or no JSON');
  }
}

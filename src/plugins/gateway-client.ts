import { URLExt } from '@jupyterlab/coreutils';
import { ServerConnection } from '@jupyterlab/services';

import { isProblemKind, ProblemError } from '../model/problems';
import { FORMAT, type IDescription } from '../sources/companion/description';
import type { IGateway, IReadReply } from '../sources/companion/gateway';
import type { IFinalRecord } from '../sources/spark-rest/live-source';

interface IEnvelope {
  format: number;
  now: number;
  problem?: { kind: string; detail: string };
}

/** Longer than the gateway itself waits for Spark. */
const TIME_LIMIT_MS = 45_000;

/** The routes of `sparkwatch/server/routes.py`, for one kernel. */
export class GatewayClient implements IGateway {
  constructor(
    private readonly _server: ServerConnection.ISettings,
    private readonly _kernelId: string
  ) {}

  now(): number {
    return Date.now() + this._clockOffset;
  }

  async describe(revision: string | undefined): Promise<IDescription | undefined> {
    const query = revision ? `?revision=${encodeURIComponent(revision)}` : '';
    return (await this._request<{ description?: IDescription }>(query)).description;
  }

  read(sessionId: string, paths: readonly string[]): Promise<IReadReply> {
    const query = new URLSearchParams(paths.map(path => ['path', path]));
    return this._request(`/sessions/${sessionId}/read?${query.toString()}`);
  }

  async finalRecord(sessionId: string): Promise<IFinalRecord> {
    return (await this._request<{ record: IFinalRecord }>(`/sessions/${sessionId}/final`)).record;
  }

  async cancel(sessionId: string, tag: string, jobs: readonly number[]): Promise<void> {
    const body = JSON.stringify({ tag, jobs });
    await this._request(`/sessions/${sessionId}/cancel`, { method: 'POST', body });
  }

  private async _request<T>(tail: string, init: RequestInit = {}): Promise<T> {
    const url = URLExt.join(this._server.baseUrl, 'sparkwatch/kernels', this._kernelId) + tail;
    const sent = Date.now();
    const reply = await this._fetch<T & IEnvelope>(url, init);
    if (reply.format !== FORMAT) {
      throw new ProblemError('version-mismatch');
    }
    // The server's time was taken between sending and now. Move only as far as that demands.
    const least = reply.now - Date.now();
    this._clockOffset = Math.min(Math.max(this._clockOffset, least), reply.now - sent);
    if (reply.problem) {
      const { kind, detail } = reply.problem;
      throw new ProblemError(isProblemKind(kind) ? kind : 'version-mismatch', detail);
    }
    return reply;
  }

  private async _fetch<T>(url: string, init: RequestInit): Promise<T> {
    const signal = AbortSignal.timeout(TIME_LIMIT_MS);
    const response = await ServerConnection.makeRequest(
      url,
      { ...init, signal },
      this._server
    ).catch(() => Promise.reject(new ProblemError('server-unreachable')));
    if (response.status === 404) {
      throw new ProblemError('no-server-extension');
    }
    if (response.status === 401 || response.status === 403) {
      throw new ProblemError('forbidden');
    }
    if (!response.ok) {
      throw new ProblemError('server-unreachable', `HTTP ${response.status}`);
    }
    return (await response
      .json()
      .catch(() =>
        Promise.reject(new ProblemError('server-unreachable', 'its reply is cut off or no JSON'))
      )) as T;
  }

  private _clockOffset = 0;
}

import type { IDescription } from '../../../gateway/description';
import type { IGateway, IReadReply } from '../../../gateway/kernel-gateway';
import type { IFinalRecord } from '../../../sources/spark-rest/application-reader';
import type { ServerClient } from './transport';

/** The routes that a kernel's watchers poll. */
export class GatewayClient implements IGateway {
  constructor(
    private readonly _server: ServerClient,
    private readonly _kernelId: string
  ) {}

  now(): number {
    return this._server.now();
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

  async batches(sessionId: string): Promise<unknown> {
    return (await this._request<{ batches: unknown }>(`/sessions/${sessionId}/batches`)).batches;
  }

  async cancel(sessionId: string, tag: string, jobs: readonly number[]): Promise<void> {
    await this._request(`/sessions/${sessionId}/cancel`, { tag, jobs });
  }

  private _request<T>(tail: string, body?: object): Promise<T> {
    return this._server.request(`kernels/${this._kernelId}${tail}`, body);
  }
}

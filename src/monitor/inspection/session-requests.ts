import { asList, asObject, asObjects, asText } from '../../model/values/json';
import type { IFirstPart, IThread } from '../../model/kernel/session-details';
import type { Request } from '../../gateway/client';

/** What the inspector asks of one session, when a person wants it. */
export class SessionRequests {
  constructor(request: Request, kernelId: string, sessionId: string) {
    this._request = (tail, body) =>
      request(`kernels/${kernelId}/sessions/${sessionId}/${tail}`, body);
  }

  async kill(what: 'stage' | 'task', id: number): Promise<void> {
    await this._request(`kill/${what}`, { id });
  }

  async threads(executorId: string): Promise<IThread[]> {
    const path = encodeURIComponent(`executors/${executorId}/threads`);
    const { bodies } = await this._request<{ bodies: unknown[] }>(`read?path=${path}`);
    return asObjects(bodies[0]).map(row => ({
      name: asText(row.threadName) ?? '',
      state: asText(row.threadState) ?? '',
      frames: asList(asObject(row.stackTrace).elems).map(frame => String(frame).trim())
    }));
  }

  /** With no name, the driver's log that the kernel keeps. */
  async log(executorId: string, name: string | undefined): Promise<string[]> {
    const query = `executor=${encodeURIComponent(executorId)}&name=${encodeURIComponent(name ?? '')}`;
    return (await this._request<{ lines: string[] }>(name ? `executor-log?${query}` : 'log')).lines;
  }

  firstPart(path: string): Promise<IFirstPart> {
    return this._request('first-part', { path });
  }

  private readonly _request: Request;
}

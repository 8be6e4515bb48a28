import type { SparkSettings } from '../model/settings/spark-settings';
import type { ICellCheck } from '../model/settings/configure-cell';
import type { IEmitterStatus } from '../model/kernel/emitter-status';
import type {
  IClusterDefaults,
  IConnection,
  IEndpoint,
  IListedSession,
  IOverview
} from '../model/endpoint';
import { asObjects } from '../model/values/json';
import type { IApplicationList } from '../model/recording/application-list';
import { readListed } from '../sources/spark-rest/applications';

/** Calls a route below `sparkwatch/`: a POST if there is a body. Fails with a `ProblemError`. */
export type Request = <T>(route: string, body?: object) => Promise<T>;

interface ISessionRow {
  id: string;
  state: string;
  name: string | null;
  app_id: string | null;
  user: string | null;
}

interface IHeldRow extends ISessionRow {
  kernel: string;
  notebook: string | null;
  endpoint: string | null;
  livy_id: string | null;
}

/** What the panels and the editor ask of the gateway, when a person wants it. */
export class PanelApi {
  constructor(private readonly _request: Request) {}

  /** The checks go by what the kernel knows, if there is one. */
  checkCell(kernelId: string | undefined, source: string): Promise<ICellCheck> {
    return this._request(`kernels/${kernelId ?? 'none'}/configure/check`, { source });
  }

  async editCell(source: string, values: Record<string, string | number>): Promise<string> {
    return (await this._request<{ source: string }>('configure/edit', { source, values })).source;
  }

  async settings(kernelId: string, sessionId: string): Promise<SparkSettings> {
    const route = `kernels/${kernelId}/sessions/${sessionId}/settings`;
    return (await this._request<{ settings: SparkSettings }>(route)).settings;
  }

  async log(kernelId: string, sessionId: string): Promise<string[]> {
    const route = `kernels/${kernelId}/sessions/${sessionId}/log`;
    return (await this._request<{ lines: string[] }>(route)).lines;
  }

  emitter(kernelId: string, sessionId: string): Promise<IEmitterStatus> {
    return this._request(`kernels/${kernelId}/sessions/${sessionId}/emitter`);
  }

  async stop(kernelId: string, sessionId: string): Promise<void> {
    await this._request(`kernels/${kernelId}/sessions/${sessionId}/stop`, {});
  }

  async overview(): Promise<IOverview> {
    const { endpoints, sessions, problems } = await this._request<{
      endpoints: IEndpoint[];
      sessions: IHeldRow[];
      problems: string[];
    }>('overview');
    const held = sessions.map(row => ({
      ...readSession(row),
      kernelId: row.kernel,
      notebook: row.notebook ?? undefined,
      endpointId: row.endpoint ?? undefined,
      livyId: row.livy_id ?? undefined
    }));
    return { endpoints, sessions: held, problems };
  }

  async listed(endpointId: string): Promise<IListedSession[]> {
    const { sessions } = await this._request<{
      sessions: (ISessionRow & { abandoned: boolean })[];
    }>(`endpoints/${endpointId}/sessions`);
    return sessions.map(row => ({ ...readSession(row), isAbandoned: row.abandoned }));
  }

  async stopListed(endpointId: string, { id, name = '' }: IListedSession): Promise<void> {
    await this._request(`endpoints/${endpointId}/stop`, { id, name });
  }

  async checkConnection(endpointId: string): Promise<IConnection> {
    const { dialect, version } = await this._request<{ dialect: string; version: string | null }>(
      `endpoints/${endpointId}/check`
    );
    return { dialect, version: version ?? undefined };
  }

  async applications(endpointId: string): Promise<IApplicationList> {
    const reply = await this._request<{ applications: unknown; limit: number }>(
      `endpoints/${endpointId}/applications`
    );
    const applications = asObjects(reply.applications).map(readListed);
    return { applications, isCut: applications.length >= reply.limit };
  }

  defaults(endpointId: string): Promise<IClusterDefaults> {
    return this._request(`endpoints/${endpointId}/defaults`);
  }
}

function readSession(row: ISessionRow): Omit<IListedSession, 'isAbandoned'> {
  return {
    id: row.id,
    state: row.state,
    name: row.name ?? undefined,
    appId: row.app_id ?? undefined,
    user: row.user ?? undefined
  };
}

import type { IConfigureCheck } from '../model/settings/configure-cell';
import type { SparkSettings } from '../model/settings/spark-settings';
import type { IEmitterStatus } from '../model/kernel/emitter-status';
import type {
  IClusterDefaults,
  IConnectionCheck,
  ILivySession,
  ILivySessionList,
  IEndpointOverview
} from '../model/endpoint';
import { isProblemKind, ProblemError } from '../model/problems';
import type { IApplicationList } from '../model/recording/application-list';
import type { IKeyCounts, IKeyQuestion } from '../model/kernel/keys';
import type { IFileStart } from '../model/kernel/session-details';
import { asObjects } from '../model/values/json';
import type { IFinalRecord } from '../sources/spark-rest/application-reader';
import { readListed } from '../sources/spark-rest/applications';
import { FORMAT, type IDescription } from './description';
import { readEndpointSessions, readOverview } from './session-lists';
import { jsonOf, responseOrProblem, type Transport } from './transport';

/** What every reply has, beside the fields of its route. */
interface IEnvelope {
  format: number;
  /** The gateway's time, which is also the kernel's. */
  now: number;
  problem?: { kind: string; detail: string };
}

export interface IReadReply {
  /** One for each path. A body is null where Spark has no such job or stage. */
  bodies: unknown[];
  /** The driver's time as it answered, rounded down to the second. */
  driverClock: number | null;
}

/**
 * The client of `sparkwatch/gateway`, and the only place that knows its routes. Every method that
 * makes a request fails with a `ProblemError`.
 */
export class GatewayClient {
  constructor(private readonly _transport: Transport) {}

  /** The time on the gateway's machine, and so in the kernel. */
  now(): number {
    return Date.now() + this._clockOffset;
  }

  /** Call any route. It is a POST if there is a body. */
  readonly request = async <T>(route: string, body?: object): Promise<T> => {
    const sentAt = Date.now();
    const response = await responseOrProblem(this._transport(route, body));
    if (response.status === 404) {
      throw new ProblemError('no-server-extension');
    }
    const reply = await jsonOf<T & IEnvelope>(response);
    if (reply.format !== FORMAT) {
      throw new ProblemError('version-mismatch');
    }
    // The gateway read its clock between `sentAt` and now. Move the offset only if it lies outside.
    const [least, most] = [reply.now - Date.now(), reply.now - sentAt];
    this._clockOffset = Math.min(Math.max(this._clockOffset, least), most);
    if (reply.problem) {
      const { kind, detail } = reply.problem;
      throw new ProblemError(isProblemKind(kind) ? kind : 'version-mismatch', detail);
    }
    return reply;
  };

  // A kernel

  /** The kernel's sessions and runs, or undefined if they are still at `revision`. */
  async describe(kernelId: string, revision?: string): Promise<IDescription | undefined> {
    const route = withQuery(`kernels/${kernelId}`, { revision });
    return (await this.request<{ description?: IDescription }>(route)).description;
  }

  /** Check a `%%configure` cell, against the kernel's session if there is a kernel. */
  checkCell(kernelId: string | undefined, source: string): Promise<IConfigureCheck> {
    return this.request(`kernels/${kernelId ?? 'none'}/configure/check`, { source });
  }

  /** The source of a `%%configure` cell, with these values set. */
  async editCell(source: string, values: Record<string, string | number | null>): Promise<string> {
    return (await this.request<{ source: string }>('configure/edit', { source, values })).source;
  }

  // A session of a kernel

  /** Read paths of Spark's REST API, such as `jobs/3`. */
  read(kernelId: string, sessionId: string, paths: readonly string[]): Promise<IReadReply> {
    return this._ofSession(kernelId, sessionId, withQuery('read', { path: paths }));
  }

  /** Spark's lists as the kernel kept them when the session stopped. */
  async finalRecord(kernelId: string, sessionId: string): Promise<IFinalRecord> {
    return (await this._ofSession<{ record: IFinalRecord }>(kernelId, sessionId, 'final')).record;
  }

  /** The progress of the streaming queries that the kernel has started. */
  async batches(kernelId: string, sessionId: string): Promise<unknown> {
    return (await this._ofSession<{ batches: unknown }>(kernelId, sessionId, 'batches')).batches;
  }

  async settings(kernelId: string, sessionId: string): Promise<SparkSettings> {
    return (await this._ofSession<{ settings: SparkSettings }>(kernelId, sessionId, 'settings'))
      .settings;
  }

  /** The driver's log, as the kernel keeps it. */
  async log(kernelId: string, sessionId: string): Promise<string[]> {
    return (await this._ofSession<{ lines: string[] }>(kernelId, sessionId, 'log')).lines;
  }

  /** `name` is one of the logs that Spark lists for the executor, such as `stderr`. */
  async executorLog(
    kernelId: string,
    sessionId: string,
    executorId: string,
    name: string
  ): Promise<string[]> {
    const route = withQuery('executor-log', { executor: executorId, name });
    return (await this._ofSession<{ lines: string[] }>(kernelId, sessionId, route)).lines;
  }

  /** The start of a file, as the session reads it. */
  firstPart(kernelId: string, sessionId: string, path: string): Promise<IFileStart> {
    return this._ofSession(kernelId, sessionId, 'first-part', { path });
  }

  /** For each side of the question, the code that would read it. Empty if it comes from the plan. */
  async previewKeys(
    kernelId: string,
    sessionId: string,
    question: IKeyQuestion
  ): Promise<string[]> {
    return (
      await this._ofSession<{ sources: string[] }>(kernelId, sessionId, 'keys/preview', {
        question
      })
    ).sources;
  }

  /** Returns the count's id. */
  async startKeys(kernelId: string, sessionId: string, question: IKeyQuestion): Promise<string> {
    return (await this._ofSession<{ id: string }>(kernelId, sessionId, 'keys/start', { question }))
      .id;
  }

  /** Undefined if the count is still running after a few seconds. */
  async waitForKeys(
    kernelId: string,
    sessionId: string,
    id: string
  ): Promise<IKeyCounts | undefined> {
    return (
      await this._ofSession<{ counts?: IKeyCounts }>(kernelId, sessionId, 'keys/wait', { id })
    ).counts;
  }

  async cancelKeys(kernelId: string, sessionId: string, id: string): Promise<void> {
    await this._ofSession(kernelId, sessionId, 'keys/cancel', { id });
  }

  emitter(kernelId: string, sessionId: string): Promise<IEmitterStatus> {
    return this._ofSession(kernelId, sessionId, 'emitter');
  }

  /** Cancel the present and future jobs that have a run's tag, and the untagged `jobs`. */
  async cancel(
    kernelId: string,
    sessionId: string,
    tag: string,
    jobs: readonly number[]
  ): Promise<void> {
    await this._ofSession(kernelId, sessionId, 'cancel', { tag, jobs });
  }

  async kill(
    kernelId: string,
    sessionId: string,
    what: 'stage' | 'task',
    id: number
  ): Promise<void> {
    await this._ofSession(kernelId, sessionId, `kill/${what}`, { id });
  }

  async stop(kernelId: string, sessionId: string): Promise<void> {
    await this._ofSession(kernelId, sessionId, 'stop', {});
  }

  // The configured endpoints: Livy and History Servers

  /** The endpoints, and the sessions of all kernels. */
  async overview(): Promise<IEndpointOverview> {
    return readOverview(await this.request('overview'));
  }

  /** The sessions that a Livy endpoint lists, whoever started them. */
  async listed(endpointId: string): Promise<ILivySessionList> {
    return readEndpointSessions(await this.request(`endpoints/${endpointId}/sessions`));
  }

  /** Livy reuses ids after a restart, so the session is stopped only if it still has this name. */
  async stopListed(endpointId: string, { id, name = '' }: ILivySession): Promise<void> {
    await this.request(`endpoints/${endpointId}/stop`, { id, name });
  }

  async checkConnection(endpointId: string): Promise<IConnectionCheck> {
    const { dialect, version } = await this.request<{ dialect: string; version: string | null }>(
      `endpoints/${endpointId}/check`
    );
    return { dialect, version: version ?? undefined };
  }

  /** The cluster's default settings, from Ambari. */
  defaults(endpointId: string): Promise<IClusterDefaults> {
    return this.request(`endpoints/${endpointId}/defaults`);
  }

  /** The applications that a History Server lists. */
  async applications(endpointId: string): Promise<IApplicationList> {
    const reply = await this.request<{ applications: unknown; limit: number }>(
      `endpoints/${endpointId}/applications`
    );
    const applications = asObjects(reply.applications).map(readListed);
    return { applications, isCut: applications.length >= reply.limit };
  }

  /** The addresses in stores below which the server reads event logs. */
  async logFolders(): Promise<string[]> {
    return (await this.request<{ folders: string[] }>('logs/folders')).folders;
  }

  /** Read a path of a History Server's application or, with no path, the application's own row. */
  async readHistory(
    endpointId: string,
    query: { application: string; attempt?: string; path?: string }
  ): Promise<unknown> {
    const route = withQuery(`endpoints/${endpointId}/read`, query);
    return (await this.request<{ body: unknown }>(route)).body;
  }

  private _ofSession<T>(
    kernelId: string,
    sessionId: string,
    route: string,
    body?: object
  ): Promise<T> {
    return this.request(`kernels/${kernelId}/sessions/${sessionId}/${route}`, body);
  }

  /** The gateway's clock less this machine's. */
  private _clockOffset = 0;
}

/** A list repeats its name for each value, and an empty value is left out. */
function withQuery(
  route: string,
  query: Record<string, string | readonly string[] | undefined>
): string {
  const pairs = Object.entries(query).flatMap(([name, values]) =>
    [values || []].flat().map(value => `${name}=${encodeURIComponent(value)}`)
  );
  return pairs.length ? `${route}?${pairs.join('&')}` : route;
}

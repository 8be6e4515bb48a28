/**
 * A host for the monitor without JupyterLab, a server or Spark. Its tests turn Jest's clock.
 * test/python holds the real gateway to the replies that are imitated here.
 */

import { Signal } from '@lumino/signaling';

import schema from '../../schema/plugin.json';
import { RUN_MIME_TYPE } from '../../src/analysis/saved-runs/saved-run';
import { GatewayClient } from '../../src/gateway/client';
import type { IRunEntry, ISessionEntry } from '../../src/gateway/description';
import type { IProblem } from '../../src/model/problems';
import type { ICell, IHost, IKernel, ISettingValues, KernelEvent } from '../../src/monitor/host';
import { NotebookMonitor } from '../../src/monitor/notebook-monitor';
import { ListedSpark, type Row } from './recorded-spark';
import { at, T0 } from './spark-rows';

export const pass = (ms: number) => jest.advanceTimersByTimeAsync(ms);

/** Call this once at the top of a test file. */
export function useFakeClock() {
  beforeEach(() => jest.useFakeTimers({ now: T0 }));
  afterEach(() => jest.clearAllTimers());
}

export class StandInCell implements ICell {
  constructor(
    readonly id: string,
    public source = '',
    readonly isCode = true
  ) {}

  executionCount: number | undefined;
  isRunning = false;
  readonly stateChanged = new Signal<this, void>(this);
  metadata: Row = {};
  output: Row | undefined;

  getMetadata(key: string) {
    return this.metadata[key];
  }

  setMetadata(key: string, value: unknown) {
    this.metadata[key] = value;
  }

  get savedSummary() {
    return this.output?.[RUN_MIME_TYPE];
  }

  saveSummary(bundle: Row) {
    this.output = bundle;
  }

  setRunning(isRunning: boolean) {
    this.isRunning = isRunning;
    this.stateChanged.emit();
  }
}

export class StandInKernel implements IKernel {
  constructor(readonly id: string) {}

  /** What loading the companion resolves to. */
  loadProblem: IProblem | undefined;
  loads = 0;
  readonly execute = jest.fn();
  readonly listeners = new Set<(event: KernelEvent) => void>();

  async loadCompanion() {
    this.loads++;
    return this.loadProblem;
  }

  listen(listener: (event: KernelEvent) => void) {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  emit(event: KernelEvent) {
    this.listeners.forEach(listener => listener(event));
  }
}

/** A problem as the gateway sends it, an HTTP status, or a network that is cut. */
export type Fault = { kind: string; detail?: string } | number | 'cut';

/** The gateway, with the kernel's description and Spark behind it. */
export class StandInGateway {
  readonly spark = new ListedSpark();
  process = 'first';
  revision = 0;
  sessions: Partial<ISessionEntry>[] = [];
  runs: IRunEntry[] = [];
  driverAheadMs = 0;
  /** How long a reply of Spark's takes to arrive. It tells of the moment of the request. */
  answerMs = 0;
  format = 1;
  /** By route, as `requestsTo` names them. The fault of `*` applies to every route. */
  faults: Record<string, Fault | undefined> = {};
  /** By route, the replies to those that are not a kernel's description or a read of Spark. */
  replies: Record<string, (body: Row) => Row> = {};
  requests: { route: string; url: string; body?: Row }[] = [];

  /** `route` is what follows the ids, such as `read` or `kill/task`, or else `description`. */
  requestsTo(route: string) {
    return this.requests.filter(request => request.route === route);
  }

  readonly transport = async (url: string, body?: object) => {
    const { pathname, searchParams } = new URL(url, 'http://gateway/');
    const route = pathname.replace(/^\/(kernels\/[^/]+\/?(sessions\/[^/]+\/)?)?/, '');
    const request = { route: route || 'description', url, body };
    this.requests.push(request);
    const fault = this.faults[request.route] ?? this.faults['*'];
    if (fault === 'cut') {
      throw new TypeError('Failed to fetch');
    }
    const fields = fault ? { problem: fault } : await this._answer(route, searchParams, body ?? {});
    const text = JSON.stringify({ format: this.format, now: Date.now(), ...fields });
    return { status: typeof fault === 'number' ? fault : 200, json: async () => JSON.parse(text) };
  };

  private async _answer(route: string, query: URLSearchParams, body: Row): Promise<Row> {
    if (route === '') {
      const { process, sessions, runs } = this;
      const revision = `${process}-${this.revision}`;
      const isKnown = query.get('revision') === revision;
      return isKnown ? {} : { description: { process, revision, sessions, runs } };
    }
    if (route !== 'read') {
      return this.replies[route]?.(body) ?? {};
    }
    const bodies = await Promise.all(query.getAll('path').map(path => this.spark.get(path)));
    const driverClock = Math.floor((Date.now() + this.driverAheadMs) / 1000) * 1000;
    await (this.answerMs && new Promise(resolve => setTimeout(resolve, this.answerMs)));
    return { bodies, driverClock };
  }
}

const DEFAULT_SETTINGS = Object.fromEntries(
  Object.entries(schema.properties).map(([name, property]) => [name, property.default])
) as unknown as ISettingValues;

export class StandInHost implements IHost {
  constructor(readonly server: StandInGateway) {
    this.gateway = new GatewayClient(server.transport);
  }

  readonly gateway: GatewayClient;
  readonly settings = { values: DEFAULT_SETTINGS, changed: new Signal<object, void>({}) };
  readonly notebook = {
    cells: [new StandInCell('a', 'work()'), new StandInCell('b', 'more()')],
    cell: (id: string) => this.notebook.cells.find(cell => cell.id === id),
    contentChanged: new Signal<object, void>({})
  };
  kernel: StandInKernel | undefined = new StandInKernel('k');
  readonly kernelChanged = new Signal<this, void>(this);
  isVisible = true;

  isInView() {
    return this.isVisible;
  }

  set(values: Partial<ISettingValues>) {
    this.settings.values = { ...this.settings.values, ...values };
    this.settings.changed.emit();
  }
}

/** A monitor on a kernel with one running session of two cores. Its cells are `a` and `b`. */
export function watch(session: Partial<ISessionEntry> = {}, prepare?: (host: StandInHost) => void) {
  const server = new StandInGateway();
  const { spark } = server;
  spark.executors = [{ id: 'driver', totalCores: 2, maxTasks: 2, addTime: at(0) }];
  server.sessions = [
    { id: 's', kind: 'classic', state: 'running', readable: true, settings: {}, ...session }
  ];
  const host = new StandInHost(server);
  const kernel = host.kernel!;
  prepare?.(host);
  const monitor = new NotebookMonitor(host);

  /** Describe the run of a cell, in milliseconds from the test's start. With no end, it is going. */
  const run = (cellId: string, from: number, to?: number, fields: Partial<IRunEntry> = {}) => {
    const entry = {
      id: cellId,
      cell_id: cellId,
      tag: `sparkwatch-${cellId}`,
      started_at: T0 + from,
      ended_at: to === undefined ? null : T0 + to,
      outcome: to === undefined ? null : ('ok' as const),
      error_name: null,
      background: false,
      queries: [],
      cancelled: false,
      uses: [{ session_id: 's', first_job: null, end_job: null }],
      ...fields
    };
    server.runs = [...server.runs.filter(each => each.cell_id !== cellId), entry];
    server.revision++;
    kernel.emit({ kind: to === undefined ? 'busy' : 'idle', requestId: cellId });
  };
  return { monitor, host, kernel, server, spark, run };
}

/** The fields of a job of cell `a`, with one stage. */
export const OF_A = { stageIds: [0], jobTags: ['sparkwatch-a'] };

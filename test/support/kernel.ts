import path from 'node:path';

import { KernelConnection, KernelMessage, ServerConnection } from '@jupyterlab/services';

import type { Jupyter } from './jupyter';

// JupyterLab's client tells of each connection that it makes.
console.debug = () => undefined;

/** Code that defines the workloads in a kernel. */
export const WORKLOADS = `exec(open(${JSON.stringify(path.join(__dirname, 'workloads.py'))}).read())`;

export interface ISparkJob {
  jobId: number;
  status: string;
  description?: string;
  jobGroup?: string;
  stageIds: number[];
  numTasks: number;
  numCompletedTasks: number;
  numSkippedTasks: number;
  numFailedTasks: number;
  numKilledTasks: number;
}

/** A kernel as the test itself sees it, beside the browser: to set Spark up, and to ask it. */
export class Kernel {
  static async start(jupyter: Jupyter, name = 'python3'): Promise<Kernel> {
    const model = await jupyter.api<{ id: string }>('POST', 'kernels', { name });
    return new Kernel(jupyter, model.id, name);
  }

  private constructor(
    private readonly _jupyter: Jupyter,
    readonly id: string,
    readonly name: string
  ) {}

  /** Execute code as a headless client does, and return what it printed. */
  async execute(code: string): Promise<string> {
    return (await this.timed(code)).printed;
  }

  /** The same, with the time from the request to its reply. */
  async timed(code: string): Promise<{ printed: string; ms: number }> {
    const connection = this._connect();
    try {
      await connection.info;
      let printed = '';
      const sent = performance.now();
      const future = connection.requestExecute({ code, store_history: false, allow_stdin: false });
      future.onIOPub = message => {
        if (KernelMessage.isStreamMsg(message) && message.content.name === 'stdout') {
          printed += message.content.text;
        }
      };
      const { content } = await future.done;
      if (content.status !== 'ok') {
        throw new Error(`${code}: ${JSON.stringify(content)}`);
      }
      return { printed: printed.trim(), ms: performance.now() - sent };
    } finally {
      connection.dispose();
    }
  }

  /** A cell that is still on its way to an error would have the kernel drop the next one. */
  async untilIdle(): Promise<void> {
    const connection = this._connect();
    try {
      await connection.requestExecute({ code: '', silent: true }).done;
    } finally {
      connection.dispose();
    }
  }

  /** Start classic Spark with the arguments of `start` in workloads.py. */
  async startSpark(args = ''): Promise<SparkUi> {
    await this.execute(`${WORKLOADS}\nspark = start(${args})\nsc = spark.sparkContext`);
    return this.sparkUi();
  }

  async sparkUi(): Promise<SparkUi> {
    const [url = '', appId = ''] = (
      await this.execute('print(context().uiWebUrl, context().applicationId)')
    ).split(' ');
    return new SparkUi(url, appId);
  }

  stop(): Promise<void> {
    return this._jupyter.api('DELETE', `kernels/${this.id}`);
  }

  private _connect(): KernelConnection {
    const { url, token } = this._jupyter;
    const serverSettings = ServerConnection.makeSettings({
      baseUrl: url,
      wsUrl: url.replace('http', 'ws'),
      token,
      appendToken: true,
      // It offers no protocol, for the reason given at `connectOnlyOnce`.
      WebSocket: new Proxy(ServerConnection.makeSettings().WebSocket, {
        construct: (Socket, [address]) => new Socket(address)
      })
    });
    const model = { id: this.id, name: this.name };
    return new KernelConnection({ model, serverSettings, handleComms: false });
  }
}

/** Spark's own answers, which are what the tests expect. */
export class SparkUi {
  constructor(
    readonly url: string,
    readonly appId: string
  ) {}

  /** Null where Spark has no such thing. */
  async get<T>(route: string): Promise<T> {
    const response = await fetch(`${this.url}/api/v1/applications/${this.appId}/${route}`);
    return (response.status === 404 ? null : await response.json()) as T;
  }

  /** Oldest first. */
  async jobs(): Promise<ISparkJob[]> {
    return (await this.get<ISparkJob[]>('jobs')).reverse();
  }

  /** Returns a function that gives the jobs that have started since this call. */
  async fromNowOn(): Promise<() => Promise<ISparkJob[]>> {
    const last = (await this.jobs()).at(-1)?.jobId ?? -1;
    return async () => (await this.jobs()).filter(job => job.jobId > last);
  }
}

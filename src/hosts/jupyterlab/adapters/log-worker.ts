/** A worker that reads logs through the Jupyter server. */

import type { ServerConnection } from '@jupyterlab/services';

import type { IWorkerRequest, Task } from '../worker/messages';

const DIED =
  'The reader could not be loaded, or ran out of memory. Reload the page, or use the "sparkwatch" command.';

export class LogWorker {
  constructor(private readonly _server: ServerConnection.ISettings) {}

  /** `onReply` gets each of the task's replies. Give the next task only after the last of them. */
  start<Reply>(task: Task, onReply: (reply: Reply | { fault: string }) => void): void {
    const worker = (this._worker ??= new Worker(new URL('../worker/index.js', import.meta.url)));
    worker.onmessage = ({ data }: MessageEvent<Reply>) => onReply(data);
    worker.onerror = () => {
      this.stop();
      onReply({ fault: DIED });
    };
    const { baseUrl, token } = this._server;
    const xsrf = /\b_xsrf=([^;]*)/.exec(document.cookie)?.[1];
    const headers = {
      ...(token && { Authorization: `token ${token}` }),
      ...(xsrf && { 'X-XSRFToken': xsrf })
    };
    worker.postMessage({ task, baseUrl, headers } satisfies IWorkerRequest);
  }

  /** For a task with one reply. The promise never settles if the worker is stopped first. */
  ask<Reply>(task: Task): Promise<Reply | { fault: string }> {
    return new Promise(resolve => this.start<Reply>(task, resolve));
  }

  /** Ends the task. A later task gets a new worker. */
  stop(): void {
    if (this._worker) {
      this._worker.onmessage = null;
      this._worker.terminate();
      this._worker = undefined;
    }
  }

  private _worker: Worker | undefined;
}

/**
 * All that the core gets from the process around it. QuickJS has no timers, no console and no
 * network of its own. `sparkwatch/sidecar/engine.py` is the other side.
 */

import type { Transport } from '../../gateway/transport';
import type { FromEngine, ToEngine } from './messages';

declare function sendToKernel(json: string): void;
declare function startRequest(id: number, route: string, body: string | undefined): void;
declare function startTimer(id: number, ms: number): void;
declare function stopTimer(id: number): void;
declare function readBundle(name: string): string;
declare function gzipAsBase64(text: string): string;

const timers = new Map<number, () => void>();
const replies = new Map<number, (status: number, text: string) => void>();
let lastId = 0;

export const files = {
  read: (name: string): string => readBundle(name),
  gzipAsBase64: (text: string): string => gzipAsBase64(text)
};

export function send(message: FromEngine): void {
  sendToKernel(JSON.stringify(message));
}

/** `%sparkwatch status` shows the latest fault. */
export function reportFault(error: unknown): void {
  const place = error instanceof Error && error.stack?.trim().split('\n')[0];
  send({ kind: 'fault', cause: [String(error), place].filter(Boolean).join(', ') });
}

export const transport: Transport = (route, body) =>
  new Promise(resolve => {
    replies.set(++lastId, (status, text) =>
      resolve({
        status,
        json: async (): Promise<unknown> => JSON.parse(await Promise.resolve(text))
      })
    );
    startRequest(lastId, route, body && JSON.stringify(body));
  });

/** Defines the globals that the core uses, and those that the sidecar calls. */
export function connect(onMessage: (message: ToEngine) => void): void {
  Object.assign(globalThis, {
    console: { error: (...values: unknown[]) => reportFault(values.at(-1)) },
    setTimeout: (callback: () => void, ms: number) => {
      timers.set(++lastId, callback);
      startTimer(lastId, ms);
      return lastId;
    },
    clearTimeout: (id: number) => timers.delete(id) && stopTimer(id),
    onTimer: (id: number) => take(timers, id)?.(),
    onReply: (id: number, status: number, text: string) => take(replies, id)?.(status, text),
    onMessage: (json: string) => onMessage(JSON.parse(json) as ToEngine)
  });
}

function take<T>(waiting: Map<number, T>, id: number): T | undefined {
  const value = waiting.get(id);
  waiting.delete(id);
  return value;
}

/** Reaches object stores through a Python process, since their drivers are Python's. */

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import type { Socket } from 'node:net';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { json } from 'node:stream/consumers';

import { InputError } from '../../../model/recording/reading';
import type { Chunks } from '../../../sources/event-log/log-file';
import type { AskStore } from '../../../sources/event-log/store-files';

/** Python puts the working folder first in its path, where a user's file could hide a module. */
const START =
  'import sys; del sys.path[0]; sys.path.append(sys.argv[1]); ' +
  'from sparkwatch.stores.helper import main; main()';

let helperUrl: Promise<string> | undefined;

export const askStore: AskStore = async route => {
  const request = http.get((await storeHelper()) + route, { agent: false });
  const [response] = (await once(request, 'response').catch(() => {
    throw new InputError('The process that reads the store has stopped.');
  })) as [http.IncomingMessage];
  return response.headers['content-type'] === 'application/json'
    ? { json: await json(response) }
    : { bytes: untilClosed(response) };
};

/** The helper's URL. It is started on first use. */
export function storeHelper(): Promise<string> {
  return (helperUrl ??= start());
}

/** For another thread, so that it starts no helper of its own. */
export function shareStoreHelper(url: string): void {
  helperUrl = Promise.resolve(url);
}

async function start(): Promise<string> {
  const python = process.env.SPARKWATCH_PYTHON ?? 'python3';
  const helper = spawn(python, ['-c', START, path.join(__dirname, '..', '..')], {
    stdio: ['pipe', 'pipe', 'ignore']
  });
  const lines = createInterface(helper.stdout);
  const failed = new Promise<[]>(resolve =>
    helper.on('error', () => resolve([])).on('exit', () => resolve([]))
  );
  const [url] = (await Promise.race([once(lines, 'line'), failed])) as [string?];
  if (!url) {
    throw new InputError(`An object store is read through Python, and ${python} did not start.`);
  }
  // The helper ends by itself when this process has ended.
  [helper, helper.stdin as Socket, helper.stdout as Socket].forEach(each => each.unref());
  return url;
}

async function* untilClosed(response: http.IncomingMessage): Chunks {
  try {
    yield* response as AsyncIterable<Buffer>;
  } catch {
    // The caller asks again for the bytes that are missing.
  }
}

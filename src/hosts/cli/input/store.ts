/** Reaches object stores through a Python process, since their drivers are Python's. */

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import net, { type Socket } from 'node:net';
import path from 'node:path';
import { createInterface } from 'node:readline';

import { InputError } from '../../../model/recording/reading';
import { ByteReader, startsWith } from '../../../sources/event-log/byte-reader';
import type { Chunks } from '../../../sources/event-log/log-file';
import type { AskStore } from '../../../sources/event-log/store-files';

/** Python puts the working folder first in its path, where a user's file could hide a module. */
const START =
  'import sys; del sys.path[0]; sys.path.append(sys.argv[1]); ' +
  'from sparkwatch.stores.helper import main; main()';

const CHUNK = 1 << 21;

/** The line that the helper has printed: its port and its secret. */
let greeting: Promise<string> | undefined;

/** sparkwatch/stores/helper.py describes the requests and the replies. */
export const askStore: AskStore = async route => {
  const [port, secret] = (await storeHelper()).split(' ');
  const reply = new ByteReader(exchange(Number(port), `${secret} ${route}\n`));
  if (startsWith(await reply.takeUpTo(1), 'B')) {
    return { bytes: reply.restAndClose() };
  }
  try {
    return { json: JSON.parse(new TextDecoder().decode(await reply.takeUpTo(Infinity))) };
  } catch {
    throw new InputError('The process that reads the store has stopped.');
  }
};

/** Starts the helper on first use. */
export function storeHelper(): Promise<string> {
  return (greeting ??= start());
}

/** For another thread, so that it starts no helper of its own. */
export function shareStoreHelper(line: string): void {
  greeting = Promise.resolve(line);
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
  const [line] = (await Promise.race([once(lines, 'line'), failed])) as [string?];
  if (!line) {
    throw new InputError(`An object store is read through Python, and ${python} did not start.`);
  }
  // The helper ends by itself when this process has ended.
  [helper, helper.stdin as Socket, helper.stdout as Socket].forEach(each => each.unref());
  return line;
}

/** The reply comes in one reused buffer. A connection that breaks only ends it early. */
async function* exchange(port: number, request: string): Chunks {
  const buffer = Buffer.allocUnsafe(CHUNK);
  let onRead: (length: number) => void = () => undefined;
  // Returning false pauses the socket until the buffer has been used.
  const onread = { buffer, callback: (length: number) => (onRead(length), false) };
  const socket = net.connect({ host: '127.0.0.1', port, onread });
  socket.on('error', () => undefined).on('close', () => onRead(0));
  socket.write(request);
  try {
    while (!socket.closed) {
      const length = await new Promise<number>(resolve => {
        onRead = resolve;
        socket.resume();
      });
      yield buffer.subarray(0, length);
    }
  } finally {
    socket.destroy();
  }
}

import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import net from 'node:net';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const ROOT = path.resolve(__dirname, '../..');

/** For any one thing. It ends a test that hangs, and is far above what a crowded machine takes. */
export const PATIENCE_MS = 180_000;

export async function freePort(): Promise<number> {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as net.AddressInfo;
  await new Promise(resolve => server.close(resolve));
  return port;
}

/** Wait until a server that was just started answers. */
export async function untilReady(
  child: ChildProcess,
  isReady: () => Promise<boolean>
): Promise<void> {
  const deadline = Date.now() + PATIENCE_MS;
  while (!(await isReady().catch(() => false))) {
    if (child.exitCode !== null || Date.now() > deadline) {
      throw new Error(`${child.spawnargs.join(' ')} did not start`);
    }
    await sleep(100);
  }
}

export async function stop(child: ChildProcess, { withGroup = false } = {}): Promise<void> {
  if (child.pid && child.exitCode === null && child.signalCode === null) {
    const exit = once(child, 'exit');
    process.kill(withGroup ? -child.pid : child.pid, 'SIGTERM');
    await exit;
  }
}

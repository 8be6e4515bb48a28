/**
 * Tells the log of a driver that has crashed from that of a driver that is idle. Neither is closed,
 * and neither grows.
 */

import net from 'node:net';

import { allowedAddressesOf } from './log-link';

export interface IDriverAddress {
  host: string;
  port: number;
}

/** A log that has grown this recently is alive, whatever its driver's port says. */
const QUIET_MS = 10_000;
/** Where the driver's port cannot be tried from here, the log is given up after this long. */
const SILENCE_MS = 3_600_000;
const CONNECT_LIMIT_MS = 2000;

export class AbandonedLogWatch {
  /** `writtenAt` gives the time of the log's latest change. */
  constructor(private readonly _writtenAt: () => number) {}

  /** Set once the log's first events have named it. */
  driver: IDriverAddress | undefined;

  /** Why nothing more will be written, once that is known. */
  reason: string | undefined;

  async check(): Promise<void> {
    const now = Date.now();
    const quietMs = now - this._writtenAt();
    if (quietMs < QUIET_MS || now - this._checkedAt < QUIET_MS) {
      return;
    }
    this._checkedAt = now;
    const state = this.driver ? await stateOf(this.driver) : 'unknown';
    if (state === 'closed') {
      this.reason = 'its driver has ended without closing it';
    } else if (state === 'unknown' && quietMs > SILENCE_MS) {
      this.reason = 'it has not grown for an hour, and its driver cannot be reached';
    }
  }

  private _checkedAt = 0;
}

async function stateOf({ host, port }: IDriverAddress): Promise<'open' | 'closed' | 'unknown'> {
  const addresses = await allowedAddressesOf(host).catch(() => []);
  const codes = await Promise.all(addresses.map(({ address }) => tryPort(address, port)));
  if (codes.includes('open')) {
    return 'open';
  }
  return codes.includes('ECONNREFUSED') ? 'closed' : 'unknown';
}

/** Sends nothing. Resolves to `open`, or to the code of the error. */
function tryPort(host: string, port: number): Promise<string | undefined> {
  return new Promise(resolve => {
    const socket = net.connect({ host, port, timeout: CONNECT_LIMIT_MS });
    const end = (code: string | undefined): void => {
      socket.destroy();
      resolve(code);
    };
    socket.on('connect', () => end('open'));
    socket.on('timeout', () => end('ETIMEDOUT'));
    socket.on('error', (error: NodeJS.ErrnoException) => end(error.code));
  });
}

/**
 * Sends batches of one kind of record to a destination, one at a time, and retries each until it
 * arrives.
 */

import { setTimeout as sleep } from 'node:timers/promises';

import type { IDestination, Opener } from './destinations/destination';
import { describeError, isRefusal, retryAfterMs } from './faults';
import { cutToFit, type IOrigin, type IRecord } from './records';
import { type IDestinationSettings, loginKeyOf, settingKeyOf } from './settings';

const [FIRST_PAUSE_MS, LONGEST_PAUSE_MS] = [250, 30_000];
const LONGEST_THROTTLE_MS = 300_000;
const TIME_LIMIT_MS = 120_000;

/** The destination has failed for longer than the emitter waits. */
export class GaveUpError extends Error {}

export class Sender {
  /** `mayGiveUp` is called after each failure, to decide whether to stop retrying. */
  constructor(
    private readonly _settings: IDestinationSettings,
    private readonly _open: Opener,
    private readonly _mayGiveUp: (failingMs: number, isRefusal: boolean) => boolean
  ) {}

  lastError: string | undefined;
  isFailing = false;

  /** Rejects only with `GaveUpError`. After that, every later call rejects too. */
  send(origin: IOrigin, records: readonly IRecord[]): Promise<void> {
    return (this._turn = this._turn.then(() => this._persist(origin, records)));
  }

  async close(): Promise<void> {
    const destination = this._destination;
    this._destination = undefined;
    await destination?.close?.().catch(() => undefined);
  }

  private async _persist(origin: IOrigin, records: readonly IRecord[]): Promise<void> {
    const began = Date.now();
    for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
      const limit = new AbortController();
      const timer = setTimeout(() => limit.abort(), TIME_LIMIT_MS);
      try {
        const destination = (this._destination ??= await this._open(
          this._settings,
          (this._secrets = [])
        ));
        await destination.send(
          origin,
          records.map(each => cutToFit(each, destination.maxRecordBytes)),
          limit.signal
        );
        this.isFailing = false;
        return;
      } catch (error) {
        this.isFailing = true;
        this.lastError = this._describe(error);
        // Close the destination, because opening it again also fetches a secret that has been
        // renewed.
        await this.close();
        if (this._mayGiveUp(Date.now() - began, isRefusal(error))) {
          throw new GaveUpError();
        }
        await sleep(Math.max(pause, Math.min(retryAfterMs(error), LONGEST_THROTTLE_MS)));
      } finally {
        clearTimeout(timer);
      }
    }
  }

  private _describe(error: unknown): string {
    const cause = describeError(error, this._secrets);
    const isLogin = /^HTTP 40[13]|unauthori[sz]ed|invalid_client/i.test(
      `${cause} ${String((error as { code?: unknown }).code)}`
    );
    return `${cause}.${isLogin && !cause.includes('keyVault') ? ` Check ${settingKeyOf(this._settings, loginKeyOf(this._settings))}.` : ''}`;
  }

  private _destination: IDestination | undefined;
  private _secrets: string[] = [];
  private _turn = Promise.resolve();
}

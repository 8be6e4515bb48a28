import type { Session } from '../model/kernel/session';
import type { ISparkApi } from '../sources/spark-rest/api';
import type { IGateway } from './kernel-gateway';

/** The gateway's limit for one request. */
const MOST_PATHS = 64;

/** Spark's REST API through the gateway. Reads that are made together travel as one request. */
export class SessionApi implements ISparkApi {
  constructor(
    private readonly _gateway: IGateway,
    private readonly _session: Session
  ) {}

  now(): number {
    return this._gateway.now() + this._session.clockOffset;
  }

  async get(path: string): Promise<unknown> {
    if (!this._batch || this._batch.paths.length === MOST_PATHS) {
      const paths: string[] = [];
      this._batch = { paths, bodies: Promise.resolve().then(() => this._send(paths)) };
    }
    const { paths, bodies } = this._batch;
    const position = paths.push(path) - 1;
    return (await bodies)[position] ?? null;
  }

  private async _send(paths: string[]): Promise<unknown[]> {
    if (this._batch?.paths === paths) {
      this._batch = undefined;
    }
    const sent = this._gateway.now();
    const { bodies, driverClock } = await this._gateway.read(this._session.facts.id, paths);
    // A classic driver shares the kernel's clock. For another, each reply bounds the offset.
    if (driverClock !== null && this._session.facts.kind !== 'classic') {
      const least = driverClock - this._gateway.now();
      const most = driverClock + 1000 - sent;
      this._session.clockOffset = Math.min(Math.max(this._session.clockOffset, least), most);
    }
    return bodies;
  }

  private _batch: { paths: string[]; bodies: Promise<unknown[]> } | undefined;
}

import protocol from '../../sparkwatch/contract/protocol.json';
import type { Session } from '../model/kernel/session';
import type { ISparkApi } from '../sources/spark-rest/api';
import type { IFinalRecord } from '../sources/spark-rest/application-reader';
import type { GatewayClient } from './client';

/** One session's REST API, through the gateway. Reads that are made together travel as one request. */
export class SessionApi implements ISparkApi {
  constructor(
    private readonly _gateway: GatewayClient,
    private readonly _kernelId: string,
    private readonly _session: Session
  ) {}

  now(): number {
    return this._gateway.now() + this._session.clockOffset;
  }

  async get(path: string): Promise<unknown> {
    if (!this._batch || this._batch.paths.length === protocol.maxPathsPerRead) {
      const paths: string[] = [];
      this._batch = { paths, bodies: Promise.resolve().then(() => this._send(paths)) };
    }
    const { paths, bodies } = this._batch;
    const position = paths.push(path) - 1;
    return (await bodies)[position] ?? null;
  }

  batches(): Promise<unknown> {
    return this._gateway.batches(this._kernelId, this._session.facts.id);
  }

  finalRecord(): Promise<IFinalRecord> {
    return this._gateway.finalRecord(this._kernelId, this._session.facts.id);
  }

  private async _send(paths: string[]): Promise<unknown[]> {
    if (this._batch?.paths === paths) {
      this._batch = undefined;
    }
    const sent = this._gateway.now();
    const { bodies, driverClock } = await this._gateway.read(
      this._kernelId,
      this._session.facts.id,
      paths
    );
    // A classic driver runs on the kernel's machine. Any other driver has a clock of its own, which
    // it read between `sent` and now. Move the offset only if it lies outside those bounds.
    if (driverClock !== null && this._session.facts.kind !== 'classic') {
      const least = driverClock - this._gateway.now();
      const most = driverClock + 1000 - sent;
      this._session.clockOffset = Math.min(Math.max(this._session.clockOffset, least), most);
    }
    return bodies;
  }

  private _batch: { paths: string[]; bodies: Promise<unknown[]> } | undefined;
}

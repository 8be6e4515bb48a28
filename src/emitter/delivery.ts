/**
 * Delivers all streams to one destination. Deliveries share no state, so a failing destination does
 * not hold up the others.
 */

import path from 'node:path';

import type { IDestinationStatus } from '../model/kernel/emitter-status';
import { Checkpoint } from './checkpoint';
import { describeError } from './faults';
import { type IPumpContext, Pump } from './pump';
import { GaveUpError, type Sender } from './sender';
import { filterOf, checkpointIdOf, type IDestinationSettings, kindOf } from './settings';
import type { IStream } from './sources/source';

export class Delivery {
  constructor(
    readonly settings: IDestinationSettings,
    folder: string,
    context: Omit<IPumpContext, 'checkpoint' | 'sender'>,
    newSender: () => Sender
  ) {
    this.file = `checkpoint-${checkpointIdOf(settings)}.json`;
    this._context = { ...context, checkpoint: new Checkpoint(path.join(folder, this.file)) };
    this._senders = { log: newSender(), event: newSender(), metric: newSender() };
  }

  /** The name of the checkpoint's file. */
  readonly file: string;

  /** Whether the delivery of some stream stopped before the stream's end. */
  hasFailed = false;

  get status(): IDestinationStatus {
    const { name, type } = this.settings;
    const { checkpoint } = this._context;
    const waitingBytes = [...this._pumps.values()].reduce(
      (sum, pump) => sum + pump.waitingBytes,
      0
    );
    const senders = Object.values(this._senders);
    const { lastError, isFailing = false } =
      senders.find(each => each.isFailing) ?? senders.find(each => each.lastError) ?? {};
    return { name, type, sent: checkpoint.sent, waitingBytes, lastError, isFailing };
  }

  /** Starts a pump for each new stream, and saves the checkpoint. */
  step(): void {
    const { source, checkpoint } = this._context;
    for (const stream of source.streams.filter(
      each => this._takes(each) && !this._pumps.has(each.key)
    )) {
      const pump = new Pump(stream, filterOf(this.settings, stream.category), {
        ...this._context,
        sender: this._senders[kindOf(stream.category)]
      });
      this._pumps.set(stream.key, pump);
      this._run(pump, stream);
    }
    this._resumeGrown();
    checkpoint.save();
  }

  needs(stream: IStream, part: number): boolean {
    return (
      this._takes(stream) && (this._context.checkpoint.positionIn(stream.key)?.part ?? 0) <= part
    );
  }

  /** Waits until every pump has ended. Call it once the source is over. */
  async finish(): Promise<void> {
    for (this._resumeGrown(); this._runs.size > 0; this._resumeGrown()) {
      await Promise.all(this._runs);
    }
    this._context.checkpoint.save();
    await Promise.all(Object.values(this._senders).map(each => each.close()));
  }

  private _run(pump: Pump, stream: IStream): void {
    const run = pump
      .run()
      .then(
        () => void (stream.hasEnded && this._resting.set(pump, stream)),
        (error: unknown) => {
          this.hasFailed = true;
          if (!(error instanceof GaveUpError)) {
            this._context.note(`${stream.key} cannot be read: ${describeError(error)}.`);
          }
        }
      )
      .finally(() => this._runs.delete(run));
    this._runs.add(run);
  }

  /** An executor's last lines can arrive after Spark has listed it as ended. */
  private _resumeGrown(): void {
    for (const [pump, stream] of [...this._resting].filter(([each]) => each.hasMore)) {
      this._resting.delete(pump);
      this._run(pump, stream);
    }
  }

  private _takes({ category }: IStream): boolean {
    return this.settings.categories.includes(category);
  }

  private readonly _context: Omit<IPumpContext, 'sender'>;
  /**
   * One sender for each kind of record, since a service may refuse one kind and accept the others.
   */
  private readonly _senders: Record<ReturnType<typeof kindOf>, Sender>;
  private readonly _pumps = new Map<string, Pump>();
  private readonly _runs = new Set<Promise<void>>();
  /** The pumps of processes that have ended. They hold no file open. */
  private readonly _resting = new Map<Pump, IStream>();
}

/** Carries one stream to one destination, from its checkpoint to the stream's end. */

import { setTimeout as sleep } from 'node:timers/promises';

import { BrokenStream, type Chunks } from '../sources/event-log/log-file';
import type { Checkpoint, IPosition } from './checkpoint';
import { linesOf } from './lines';
import { type IOrigin, type IRecord, recordOf } from './records';
import type { Sender } from './sender';
import type { IApplication, IStreamPart, ISource, IStream } from './sources/source';

const POLL_MS = 1000;
const BATCH_BYTES = 1_000_000;
const CATEGORIES = {
  DriverLog: 'Log',
  ExecutorLog: 'Log',
  EventLog: 'EventLog',
  Metrics: 'Metrics'
} as const;

export interface IPumpContext {
  source: ISource;
  sender: Sender;
  checkpoint: Checkpoint;
  labels: Pick<IOrigin, 'workspaceName' | 'sparkPool'>;
  note: (problem: string) => void;
}

export class Pump {
  constructor(
    private readonly _stream: IStream,
    private readonly _accepts: (name: string) => boolean,
    private readonly _context: IPumpContext
  ) {
    this._position = {
      ...(_context.checkpoint.positionIn(_stream.key) ?? {
        part: 0,
        line: 0,
        time: _stream.startTime
      })
    };
  }

  get waitingBytes(): number {
    const { part: number } = this._position;
    const parts = this._stream.parts().filter(part => part.number >= number);
    const passed = parts[0]?.number === number ? this._deliveredBytes : 0;
    return Math.max(parts.reduce((sum, part) => sum + part.size, 0) - passed, 0);
  }

  /** Whether the stream has grown since `run` came to its end. */
  get hasMore(): boolean {
    const last = this._stream.parts().at(-1);
    return !!last && (last.number > this._position.part || last.size > this._readBytes);
  }

  /** Ends with the source, or with the stream's process. It can then be called again. */
  async run(): Promise<void> {
    for (let least = this._position.part; ;) {
      const wasOver = this._context.source.isOver || this._stream.hasEnded?.();
      const part = this._stream.parts().find(each => each.number >= least);
      if (part) {
        await this._read(part);
        least = part.number + 1;
      } else if (wasOver) {
        return;
      } else {
        await sleep(POLL_MS);
      }
    }
  }

  private async _read(part: IStreamPart): Promise<void> {
    const { key } = this._stream;
    const { note } = this._context;
    const position = this._position;
    if (part.number > position.part) {
      if (position.part && part.number > position.part + 1) {
        note(
          `Some of ${key} is gone: nothing is left between parts ${position.part} and ${part.number}.`
        );
      }
      Object.assign(position, { part: part.number, line: 0 });
    }
    this._readBytes = this._deliveredBytes = 0;
    const read = this._stream.newReader();
    let number = 0;
    try {
      for await (const { lines, isOpen } of linesOf(this._counted(part))) {
        for (const line of lines) {
          if (++number <= position.line) {
            continue;
          }
          const entries = read(line, position.time);
          if (!entries) {
            note(
              isOpen
                ? `${key} is cut off. All before that was read.`
                : `${key} has damaged lines, which were skipped.`
            );
          }
          for (const [place, entry] of (entries ?? []).entries()) {
            if (this._accepts(entry.name)) {
              const origin = this._originAt(entry.time);
              if (
                this._batch.length &&
                (this._batchBytes >= BATCH_BYTES || this._batch[0]?.origin !== origin)
              ) {
                await this._flush();
              }
              const id = entry.id ?? `${part.number}-${number}${place ? `-${place}` : ''}`;
              const record = recordOf(entry, `${key}/${id}`, origin);
              this._batch.push(record);
              this._batchBytes += record.size;
            }
          }
          // Do not move past an unfinished last line, since it may be complete on the next read.
          position.line = entries || !isOpen ? number : position.line;
          position.time = entries?.at(-1)?.time ?? position.time;
        }
      }
    } catch (error) {
      if (!(error instanceof BrokenStream)) {
        throw error;
      }
      note(`${key} is ${error.fault}. All before that was read.`);
    }
    await this._flush();
    this._deliveredBytes = Infinity;
  }

  private async *_counted(part: IStreamPart): Chunks {
    const pause = (): Promise<void> => this._flush().then(() => sleep(POLL_MS));
    for await (const chunk of part.read(pause)) {
      yield chunk;
      this._readBytes += chunk.length;
    }
  }

  private async _flush(): Promise<void> {
    const { sender, checkpoint } = this._context;
    const [batch, known] = [this._batch, checkpoint.positionIn(this._stream.key)];
    if (batch[0]) {
      await sender.send(batch[0].origin, batch);
    }
    if (batch.length || known?.line !== this._position.line || known.part !== this._position.part) {
      checkpoint.advance(this._stream.key, { ...this._position }, batch.length);
    }
    [this._batch, this._batchBytes, this._deliveredBytes] = [[], 0, this._readBytes];
  }

  private _originAt(time: number): IOrigin {
    const { id, name, livyId = null }: IApplication = this._stream.applicationAt(time);
    if (this._origin?.applicationId !== id || this._origin.applicationName !== name) {
      const { category, executorId } = this._stream;
      this._origin = {
        category: CATEGORIES[category],
        ...this._context.labels,
        livyId,
        applicationId: id,
        applicationName: name,
        executorId
      };
    }
    return this._origin;
  }

  /** The position after the last line whose records have all been put into a batch. */
  private readonly _position: IPosition;
  private _origin: IOrigin | undefined;
  private _batch: IRecord[] = [];
  private _batchBytes = 0;
  private _readBytes = 0;
  private _deliveredBytes = 0;
}

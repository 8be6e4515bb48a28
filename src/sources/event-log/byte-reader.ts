import { BrokenStream, type Chunks, type ILogFile } from './log-file';

/** Gives a stream's bytes in the amounts asked for, so that no decoder depends on where chunks end. */
export class ByteReader {
  constructor(chunks: Chunks) {
    this._chunks = chunks[Symbol.asyncIterator]();
  }

  /** Gives fewer bytes only at the end of the stream. The bytes are valid until the next call. */
  async peek(count: number): Promise<Uint8Array> {
    if (this._held.length < count) {
      await this._gather(count);
    }
    return this._held.subarray(0, count);
  }

  async takeUpTo(count: number): Promise<Uint8Array> {
    const bytes = await this.peek(count);
    this._held = this._held.subarray(bytes.length);
    if (bytes.length === 0 && count > 0 && this._fault) {
      throw this._fault;
    }
    return bytes;
  }

  async take(count: number): Promise<Uint8Array> {
    const bytes = await this.takeUpTo(count);
    if (bytes.length < count) {
      throw this._fault ?? new BrokenStream('cut off');
    }
    return bytes;
  }

  async isAtEnd(): Promise<boolean> {
    return (await this.peek(1)).length === 0 && !this._fault;
  }

  async *rest(): Chunks {
    while (!(await this.isAtEnd())) {
      yield await this.takeUpTo(Math.max(this._held.length, 1));
    }
  }

  async *restAndClose(): Chunks {
    try {
      yield* this.rest();
    } finally {
      await this.close();
    }
  }

  async close(): Promise<void> {
    await this._chunks.return?.();
  }

  private async _gather(count: number): Promise<void> {
    const parts: Uint8Array[] = [];
    let length = this._held.length;
    for (let last = this._held; length < count; length += last.length) {
      if (last.length) {
        parts.push(new Uint8Array(last));
      }
      this._held = last = (await this._next()) ?? NOTHING;
      if (last === NOTHING) {
        break;
      }
    }
    this._held = parts.length ? join([...parts, this._held]) : this._held;
  }

  /** An error of the stream is thrown only once the bytes before it have been taken. */
  private async _next(): Promise<Uint8Array | undefined> {
    try {
      const next = await this._chunks.next();
      return next.done ? undefined : next.value;
    } catch (error) {
      if (!(error instanceof BrokenStream)) {
        throw error;
      }
      this._fault = error;
      return undefined;
    }
  }

  private readonly _chunks: AsyncIterator<Uint8Array>;
  private _held: Uint8Array = NOTHING;
  private _fault: BrokenStream | undefined;
}

const NOTHING = new Uint8Array();

export function join(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((offset, part) => (whole.set(part, offset), offset + part.length), 0);
  return whole;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** `mark` has a character for each byte. */
export function startsWith(bytes: Uint8Array, mark: string): boolean {
  return [...mark].every((character, place) => bytes[place] === character.charCodeAt(0));
}

/** Fewer bytes where the file ends. */
export async function readRange(
  file: ILogFile,
  start: number,
  length: number
): Promise<Uint8Array> {
  const end = Math.min(start + length, file.size);
  if (!(start >= 0 && start < end)) {
    return new Uint8Array();
  }
  const reader = new ByteReader(file.read(start, end));
  const bytes = new Uint8Array(await reader.peek(end - start));
  await reader.close();
  return bytes;
}

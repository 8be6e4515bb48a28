/** Reads a file that is far away in as few requests as it can, which is usually one. */

import { ByteReader } from './byte-reader';
import type { Chunks, ILogFile } from './log-file';

interface IOpened {
  head: Uint8Array;
  /** Undefined once the stream has been taken or closed. */
  takeRest: () => Chunks | undefined;
}

/** A file's start is read several times to tell what it is, so it is kept. Most logs fit in it. */
const HEAD = 1 << 20;
const HELD_OPEN_MS = 300;

export function keepingHead(size: number, fetch: ILogFile['read']): ILogFile['read'] {
  let opened: Promise<IOpened> | undefined;
  return async function* read(start = 0, wantedEnd = size): Chunks {
    const end = Math.min(wantedEnd, size);
    if (start >= Math.min(HEAD, end)) {
      yield* fetch(start, end);
      return;
    }
    const { head, takeRest } = await (opened ??= open(fetch()));
    yield head.slice(start, end);
    if (end > HEAD) {
      // A rolling log can have hundreds of parts, so one that is read past its head forgets that.
      opened = undefined;
      yield* (end === size && takeRest()) || fetch(HEAD, end);
    }
  };
}

/** Reads a stream's head, and holds the stream open for a moment, for whoever wants the rest. */
async function open(whole: Chunks): Promise<IOpened> {
  let reader: ByteReader | undefined = new ByteReader(whole);
  const head = new Uint8Array(await reader.takeUpTo(HEAD));
  const close = (): void => {
    void reader?.close();
    reader = undefined;
  };
  const timer = setTimeout(close, head.length < HEAD ? 0 : HELD_OPEN_MS);
  const takeRest = (): Chunks | undefined => {
    const taken = reader;
    reader = undefined;
    clearTimeout(timer);
    return taken?.restAndClose();
  };
  return { head, takeRest };
}

/** Decompresses a large file on a second thread, while the main thread parses the text so far. */

import { on } from 'node:events';
import { type MessagePort, Worker } from 'node:worker_threads';

import { BrokenStream, type Chunks } from '../../../sources/event-log/log-file';
import { decoded } from '../../../sources/event-log/codecs';

/** The second thread returns text through a ring of this many slots of shared memory. */
const SLOTS = 4;
const SLOT_SIZE = 1 << 19;

/**
 * A message from the second thread. A number is the length of the text in the next slot, `more`
 * asks for input, and an object ends the stream.
 */
type Report = number | 'more' | { fault?: BrokenStream['fault'] };

export interface ISharedSlots {
  slots: SharedArrayBuffer;
  /** A single number: how many slots the main thread has read so far. */
  taken: Int32Array;
}

export async function* decodedOnThread(chunks: Chunks): Chunks {
  const shared = {
    slots: new SharedArrayBuffer(SLOTS * SLOT_SIZE),
    taken: new Int32Array(new SharedArrayBuffer(4))
  };
  const thread = new Worker(__filename, { workerData: shared });
  const input = chunks[Symbol.asyncIterator]();
  let brokenInput: unknown;
  try {
    for await (const [report] of on(thread, 'message') as AsyncIterable<[Report]>) {
      if (report === 'more') {
        const next = await input.next().catch((error: unknown) => void (brokenInput = error));
        const copy = next?.done === false ? new Uint8Array(next.value) : null;
        thread.postMessage(copy, copy ? [copy.buffer] : []);
      } else if (typeof report === 'number') {
        yield slot(shared, Atomics.load(shared.taken, 0)).subarray(0, report);
        Atomics.add(shared.taken, 0, 1);
        Atomics.notify(shared.taken, 0);
      } else if (brokenInput || report.fault) {
        throw brokenInput instanceof Error
          ? brokenInput
          : new BrokenStream(report.fault ?? 'damaged');
      } else {
        return;
      }
    }
  } finally {
    void thread.terminate();
    await input.return?.();
  }
}

/** What the second thread runs. */
export async function runDecodingThread(port: MessagePort, shared: ISharedSlots): Promise<void> {
  const report = (message: Report): void => port.postMessage(message);
  let [filled, length] = [0, 0];
  let fault: BrokenStream['fault'] | undefined;
  const send = (): void => {
    report(length);
    length = 0;
    // Sleeps only while every slot is full and unread.
    Atomics.wait(shared.taken, 0, ++filled - SLOTS);
  };
  try {
    for await (const chunk of decoded(inputFrom(port))) {
      for (let at = 0; at < chunk.length;) {
        const piece = chunk.subarray(at, at + SLOT_SIZE - length);
        slot(shared, filled).set(piece, length);
        at += piece.length;
        if ((length += piece.length) === SLOT_SIZE) {
          send();
        }
      }
    }
  } catch (error) {
    if (!(error instanceof BrokenStream)) {
      throw error;
    }
    fault = error.fault;
  }
  send();
  report({ fault });
}

/** The input from the main thread. It asks for the next chunk before it yields the present one. */
async function* inputFrom(port: MessagePort): Chunks {
  const answers = on(port, 'message') as AsyncIterable<[Uint8Array | null]>;
  port.postMessage('more');
  for await (const [chunk] of answers) {
    if (!chunk) {
      return;
    }
    port.postMessage('more');
    yield chunk;
  }
}

function slot({ slots }: ISharedSlots, count: number): Uint8Array {
  return new Uint8Array(slots, (count % SLOTS) * SLOT_SIZE, SLOT_SIZE);
}

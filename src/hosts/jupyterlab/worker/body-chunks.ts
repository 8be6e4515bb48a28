import { ProblemError } from '../../../model/problems';
import type { Chunks } from '../../../sources/event-log/log-file';

const CHUNK = 1 << 21;

interface IBodyReader {
  next(): Promise<{ done: boolean; value?: Uint8Array }>;
  cancel(): Promise<void>;
}

/** A reply's body as it comes. */
export async function* chunksOf(body: ReadableStream<Uint8Array>): Chunks {
  const reader = readerOf(body);
  try {
    for (;;) {
      const { done, value } = await reader
        .next()
        .catch(() => Promise.reject(new ProblemError('server-unreachable')));
      if (done || !value) {
        return;
      }
      yield value;
    }
  } finally {
    reader.cancel().catch(() => undefined);
  }
}

/** Reads into one reused buffer where the browser can, since new memory for each chunk is slow. */
function readerOf(body: ReadableStream<Uint8Array>): IBodyReader {
  try {
    const reader = body.getReader({ mode: 'byob' });
    let buffer = new ArrayBuffer(CHUNK);
    const next: IBodyReader['next'] = async () => {
      const result = await reader.read(new Uint8Array(buffer));
      buffer = result.value?.buffer ?? buffer;
      return result;
    };
    return { next, cancel: () => reader.cancel() };
  } catch {
    const reader = body.getReader();
    return { next: () => reader.read(), cancel: () => reader.cancel() };
  }
}

import { ZSTDDecoder } from 'zstddec/stream';

import { type ByteReader, viewOf } from '../byte-reader';
import { BrokenStream, type Chunks } from '../log-file';

interface IExports {
  memory: { buffer: ArrayBuffer };
  malloc(size: number): number;
  free(pointer: number): void;
  ZSTD_createDCtx(): number;
  ZSTD_freeDCtx(context: number): void;
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

/** A block, with the header of the next. */
const LARGEST_STEP = 131_072 + 32;
const FRAME_PREFIX = 5;

let loading: Promise<IExports> | undefined;

/**
 * The library's own loop notices no error, takes no asynchronous input and copies its output, so
 * only its build of zstd is used. That is why package.json pins it.
 */
function load(): Promise<IExports> {
  return (loading ??= new Promise((resolve, reject) => {
    const loader = new ZSTDDecoder();
    const keep = loader._init.bind(loader);
    loader._init = loaded => {
      keep(loaded);
      resolve((loaded as { instance: { exports: unknown } }).instance.exports as IExports);
    };
    loader.init().catch(reject);
  }));
}

/** Spark ends a frame at each flush. Blocks are decoded singly, so those before a bad block are kept. */
export async function* unzstd(input: ByteReader, isAmongOthers: boolean): Chunks {
  const zstd = await load();
  const context = zstd.ZSTD_createDCtx();
  // Two of zstd's buffer records, each of a pointer, a size and a position; and the two buffers.
  const inRecord = zstd.malloc(24 + 2 * LARGEST_STEP);
  const [outRecord, source, target] = [inRecord + 12, inRecord + 24, inRecord + 24 + LARGEST_STEP];
  const heap = (): Uint8Array => new Uint8Array(zstd.memory.buffer);
  const write = (record: number, ...fields: number[]): void =>
    fields.forEach((field, place) => viewOf(heap()).setUint32(record + 4 * place, field, true));
  const position = (record: number): number => viewOf(heap()).getUint32(record + 8, true);
  try {
    for (let wanted = 0; wanted > 0 || !(await input.isAtEnd());) {
      const step = await input.takeUpTo(Math.min(wanted || FRAME_PREFIX, LARGEST_STEP));
      if (step.length === 0) {
        throw new BrokenStream('cut off');
      }
      heap().set(step, source);
      write(inRecord, source, step.length, 0);
      do {
        write(outRecord, target, LARGEST_STEP, 0);
        wanted = zstd.ZSTD_decompressStream(context, outRecord, inRecord);
        if (wanted < 0) {
          throw new BrokenStream('damaged');
        }
        const output = heap().subarray(target, target + position(outRecord));
        // Another decoder can grow the heap, which empties every view of it.
        yield isAmongOthers ? output.slice() : output;
      } while (position(inRecord) < step.length || position(outRecord) === LARGEST_STEP);
    }
  } finally {
    zstd.free(inRecord);
    zstd.ZSTD_freeDCtx(context);
  }
}

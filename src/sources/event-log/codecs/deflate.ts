/** gzip, and the bare streams in a zip. The platform's decoder loses its last output at a break. */

import CRC32 from 'crc-32';
import { Gunzip, Inflate } from 'fflate';

import { type ByteReader, join, viewOf } from '../byte-reader';
import { BrokenStream, type Chunks } from '../log-file';

/** A damaged stream loses the output of one step, and a step can grow a thousandfold. */
const STEP = 4096;
const UNEXPECTED_END = 0;
/** Each member of a gzip ends with its checksum and its size. The library checks neither. */
const TRAILER = 8;

export async function* gunzip(input: ByteReader): Chunks {
  const output: Uint8Array[] = [];
  let recent: Uint8Array = new Uint8Array();
  let [taken, crc, isSound] = [0, 0, true];
  const endMember = (end: number): void => {
    const at = recent.length - (taken - end) - TRAILER;
    isSound &&= at < 0 || viewOf(recent).getInt32(at, true) === crc;
    crc = 0;
  };
  const decoder = new Gunzip(bytes => {
    crc = CRC32.buf(bytes, crc);
    output.push(bytes);
  });
  decoder.onmember = endMember;
  yield* drive(input, output, (step, isLast) => {
    recent = join([recent.subarray(-STEP), step]);
    taken += step.length;
    decoder.push(step, isLast);
  });
  endMember(taken);
  if (!isSound) {
    throw new BrokenStream('altered');
  }
}

export function inflate(input: ByteReader): Chunks {
  const output: Uint8Array[] = [];
  const decoder = new Inflate(bytes => output.push(bytes));
  return drive(input, output, (step, isLast) => decoder.push(step, isLast));
}

/** Checks the stream's checksum. `expected` is undefined if the end of the file was cut off. */
export async function* withCrc(chunks: Chunks, expected: number | undefined): Chunks {
  let crc = 0;
  for await (const chunk of chunks) {
    crc = CRC32.buf(chunk, crc);
    yield chunk;
  }
  if (crc !== expected) {
    throw new BrokenStream(expected === undefined ? 'cut off' : 'altered');
  }
}

/** `push` adds to `output`. */
async function* drive(
  input: ByteReader,
  output: Uint8Array[],
  push: (step: Uint8Array, isLast: boolean) => void
): Chunks {
  for (let isLast = false; !isLast;) {
    const step = new Uint8Array(await input.takeUpTo(STEP));
    isLast = step.length === 0;
    try {
      push(step, isLast);
    } catch (error) {
      yield* output;
      throw new BrokenStream(
        (error as { code?: number }).code === UNEXPECTED_END ? 'cut off' : 'damaged'
      );
    }
    yield* output.splice(0);
  }
}

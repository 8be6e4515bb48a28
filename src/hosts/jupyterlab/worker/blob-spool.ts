/** Keeps an unpacked tar in blobs, which the browser moves to its disk when they grow large. */

import { InputError } from '../../../model/recording/reading';
import type { Spool } from '../../../sources/event-log/archive';
import type { Chunks } from '../../../sources/event-log/log-file';

const PIECE = 1 << 22;

export const spoolToBlob: Spool = async chunks => {
  const blobs: Blob[] = [];
  let pieces: Uint8Array<ArrayBuffer>[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    pieces.push(new Uint8Array(chunk));
    length += chunk.length;
    if (length >= PIECE) {
      blobs.push(new Blob(pieces));
      [pieces, length] = [[], 0];
    }
  }
  const whole = new Blob([...blobs, ...pieces]);
  async function* read(start = 0, end = whole.size): Chunks {
    for (let at = start; at < end; at += PIECE) {
      const piece = whole.slice(at, Math.min(at + PIECE, end));
      yield new Uint8Array(await piece.arrayBuffer().catch(refuse));
    }
  }
  return { size: whole.size, read };
};

function refuse(): never {
  throw new InputError('The tar is too large for the browser to unpack. Unpack it first.');
}

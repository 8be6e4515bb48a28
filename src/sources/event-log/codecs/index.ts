import { ByteReader, startsWith } from '../byte-reader';
import type { Chunks } from '../log-file';
import { gunzip } from './deflate';
import { LZ4_MARK, unlz4 } from './lz4';
import { LZF_MARKS, unlzf } from './lzf';
import { SNAPPY_MARK, unsnappy } from './snappy';
import { unzstd } from './zstd';

type Decoder = (input: ByteReader, isAmongOthers: boolean) => Chunks;

/** Each decoder, with the bytes that its streams begin with. */
const DECODERS: [string, Decoder][] = [
  ['\x28\xb5\x2f\xfd', unzstd],
  ['\x1f\x8b', gunzip],
  [LZ4_MARK, unlz4],
  [SNAPPY_MARK, unsnappy],
  ...LZF_MARKS.map((mark): [string, Decoder] => [mark, unlzf]),
  ['\xff\xfe', fromUtf16('utf-16le')],
  ['{\x00', fromUtf16('utf-16le')],
  ['\xfe\xff', fromUtf16('utf-16be')],
  ['\x00{', fromUtf16('utf-16be')]
];

/** Encodings can be nested, such as UTF-16 in zstd in gzip. */
const MAX_LAYERS = 3;

/** A file's text as UTF-8, whatever it was compressed and saved with. Say if several are decoded at once. */
export function decoded(chunks: Chunks, isAmongOthers = false): Chunks {
  return unwrap(chunks, MAX_LAYERS, isAmongOthers);
}

export function isEncoded(head: Uint8Array): boolean {
  return DECODERS.some(([mark]) => startsWith(head, mark));
}

async function* unwrap(chunks: Chunks, layers: number, isAmongOthers: boolean): Chunks {
  const input = new ByteReader(chunks);
  try {
    const head = await input.peek(8);
    const decode = layers > 0 && DECODERS.find(([mark]) => startsWith(head, mark))?.[1];
    yield* decode ? unwrap(decode(input, isAmongOthers), layers - 1, isAmongOthers) : input.rest();
  } finally {
    await input.close();
  }
}

function fromUtf16(encoding: string): Decoder {
  return async function* (input) {
    const [decoder, encoder] = [new TextDecoder(encoding), new TextEncoder()];
    for await (const chunk of input.rest()) {
      yield encoder.encode(decoder.decode(chunk, { stream: true }));
    }
  };
}

/** A stretch of a line with gaps for its values, which is matched on the bytes themselves. */

const [QUOTE, MINUS, ZERO, BACKSLASH] = [0x22, 0x2d, 0x30, 0x5c];
/** A double holds this many digits exactly. */
const MAX_DIGITS = 15;

/** A gap whose number is not needed. */
export const UNUSED = -1;
/** A gap that holds text. The text's start and end go to `texts`. */
export const TEXT = -2;

export class Shape {
  /** `fixed` has one more entry than `gaps`, which say where in `values` each number goes. */
  constructor(fixed: readonly string[], gaps: readonly number[]) {
    const encoded = fixed.map(text => new TextEncoder().encode(text));
    this._lengths = Int32Array.from(encoded, bytes => bytes.length);
    this._gaps = Int32Array.from(gaps);
    // Text is compared eight bytes at a time, as doubles. The last eight overlap those before.
    this._words = Float64Array.from(
      encoded.flatMap(bytes => {
        const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
        const starts = Array.from({ length: Math.ceil(bytes.length / 8) }, (_, word) => word * 8);
        return bytes.length < 8
          ? [...bytes]
          : starts.map(start => view.getFloat64(Math.min(start, bytes.length - 8), true));
      })
    );
  }

  /** Returns where the match ends, or -1. A match that fails may have written some values. */
  match(
    bytes: Uint8Array,
    view: DataView,
    start: number,
    values: Float64Array,
    texts: number[]
  ): number {
    const { _lengths: lengths, _gaps: gaps, _words: words } = this;
    // `| 0` keeps the positions in integer registers.
    const end = bytes.length | 0;
    const last = gaps.length | 0;
    let at = start | 0;
    let word = 0;
    let text = 0;
    for (let part = 0; ; part++) {
      const length = lengths[part] ?? 0;
      const next = (at + length) | 0;
      if (next > end) {
        return -1;
      }
      if (length < 8) {
        for (; at < next; at++) {
          if (view.getUint8(at) !== words[word++]) {
            return -1;
          }
        }
      } else {
        for (; at < next - 32; at += 32, word += 4) {
          if (
            view.getFloat64(at, true) !== words[word] ||
            view.getFloat64(at + 8, true) !== words[word + 1] ||
            view.getFloat64(at + 16, true) !== words[word + 2] ||
            view.getFloat64(at + 24, true) !== words[word + 3]
          ) {
            return -1;
          }
        }
        for (; at < next - 8; at += 8) {
          if (view.getFloat64(at, true) !== words[word++]) {
            return -1;
          }
        }
        if (view.getFloat64(next - 8, true) !== words[word++]) {
          return -1;
        }
        at = next;
      }
      if (part === last) {
        return at;
      }
      const gap = gaps[part] ?? UNUSED;
      if (gap === TEXT) {
        texts[text++] = at;
        while (at < end && isPlainText(bytes[at] ?? 0)) {
          at++;
        }
        texts[text++] = at;
        continue;
      }
      const isNegative = at < end && view.getUint8(at) === MINUS;
      const first = isNegative ? ++at : at;
      while (at + 4 <= end && areDigits(view.getInt32(at, true))) {
        at += 4;
      }
      while (at < end && (view.getUint8(at) - ZERO) >>> 0 < 10) {
        at++;
      }
      // JSON has no leading zeros.
      if (at === first || (view.getUint8(first) === ZERO && at - first > 1)) {
        return -1;
      }
      if (gap !== UNUSED) {
        if (at - first > MAX_DIGITS) {
          return -1;
        }
        let value = 0;
        for (let place = first; place < at; place++) {
          value = value * 10 + (view.getUint8(place) - ZERO);
        }
        values[gap] = isNegative ? -value : value;
      }
    }
  }

  private readonly _lengths: Int32Array;
  private readonly _gaps: Int32Array;
  private readonly _words: Float64Array;
}

/** Tests four bytes at once. A digit is 0x30 to 0x39, so its high half is 3, also after adding 6. */
function areDigits(word: number): boolean {
  return (word & 0xf0f0f0f0) === 0x30303030 && ((word + 0x06060606) & 0xf0f0f0f0) === 0x30303030;
}

function isPlainText(byte: number): boolean {
  return byte >= 0x20 && byte < 0x7f && byte !== QUOTE && byte !== BACKSLASH;
}

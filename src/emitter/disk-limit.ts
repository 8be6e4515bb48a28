import type { IStream } from './sources/source';

/** Of the emitter's own closed files, for one session. */
const MOST_BYTES = 2 * 2 ** 30;

/**
 * Removes the parts that no destination needs and, beyond the bound, the oldest of the largest
 * stream. Returns the keys of the streams that lost something.
 */
export function enforceDiskLimit(
  streams: readonly IStream[],
  isNeeded: (stream: IStream, part: number) => boolean,
  mostBytes = MOST_BYTES
): string[] {
  const kept = streams.map(stream => {
    const closed = stream.parts().filter(part => part.remove);
    closed.filter(part => !isNeeded(stream, part.number)).forEach(part => part.remove?.());
    const parts = closed.filter(part => isNeeded(stream, part.number));
    return { key: stream.key, parts, size: parts.reduce((sum, part) => sum + part.size, 0) };
  });
  const losers = new Set<string>();
  while (kept.reduce((sum, each) => sum + each.size, 0) > mostBytes) {
    const largest = kept.reduce((a, b) => (b.size > a.size ? b : a));
    const oldest = largest.parts.shift();
    oldest?.remove?.();
    largest.size -= oldest?.size ?? largest.size;
    losers.add(largest.key);
  }
  return [...losers];
}

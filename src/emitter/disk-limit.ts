import type { IStream } from './sources/source';

/** The most disk space that the emitter's own finished files may take, for one session. */
const MAX_BYTES = 2 * 2 ** 30;

/**
 * Removes the parts that no destination needs. While the rest exceeds the limit, it also removes
 * the oldest part of the largest stream. Returns the keys of the streams that lost unsent data.
 */
export function enforceDiskLimit(
  streams: readonly IStream[],
  isNeeded: (stream: IStream, part: number) => boolean,
  maxBytes = MAX_BYTES
): string[] {
  const kept = streams.map(stream => {
    const closed = stream.parts().filter(part => part.remove);
    closed.filter(part => !isNeeded(stream, part.number)).forEach(part => part.remove?.());
    const parts = closed.filter(part => isNeeded(stream, part.number));
    return { key: stream.key, parts, size: parts.reduce((sum, part) => sum + part.size, 0) };
  });
  const keysWithLoss = new Set<string>();
  while (kept.reduce((sum, each) => sum + each.size, 0) > maxBytes) {
    const largest = kept.reduce((a, b) => (b.size > a.size ? b : a));
    const oldest = largest.parts.shift();
    oldest?.remove?.();
    largest.size -= oldest?.size ?? largest.size;
    keysWithLoss.add(largest.key);
  }
  return [...keysWithLoss];
}

import fs from 'node:fs';

import type { Chunks } from '../../sources/event-log/log-file';

export const IN_PROGRESS = '.inprogress';
const MAX_CHUNK = 1 << 20;

/**
 * Reads a file that is being written, until `isClosed`. It also tries the name without
 * `.inprogress`, since Spark renames a log when it closes it.
 */
export async function* followFile(
  file: string,
  isClosed: () => boolean,
  pause: () => Promise<void>
): Chunks {
  const handle =
    (await openIfThere(file)) ?? (await openIfThere(file.replace(/\.inprogress$/, '')));
  if (!handle) {
    return;
  }
  try {
    for (let at = 0; ;) {
      const wasClosed = isClosed();
      const length = Math.min((await handle.stat()).size - at, MAX_CHUNK);
      if (length > 0) {
        const buffer = Buffer.allocUnsafe(length);
        const { bytesRead } = await handle.read(buffer, 0, length, at);
        at += bytesRead;
        yield buffer.subarray(0, bytesRead);
      } else if (wasClosed) {
        return;
      } else {
        await pause();
      }
    }
  } finally {
    await handle.close();
  }
}

function openIfThere(file: string): Promise<fs.promises.FileHandle | undefined> {
  return fs.promises
    .open(file)
    .catch((error: NodeJS.ErrnoException) =>
      error.code === 'ENOENT' ? undefined : Promise.reject(error)
    );
}

export function namesIn(folder: string): string[] {
  return fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory()
    ? fs.readdirSync(folder)
    : [];
}

export function sizeOf(file: string): number {
  return fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0;
}

/** Temporary files, which are removed when the command ends, if not before. */

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import { InputError } from '../../../model/recording/reading';
import type { Chunks, ILogFile } from '../../../sources/event-log/log-file';
import { diskFile } from './disk';

let root: string | undefined;

/** A private folder, in which this command and its threads make theirs. */
export function temporaryRoot(): string {
  if (root === undefined) {
    const made = (root = fs.mkdtempSync(path.join(os.tmpdir(), 'sparkwatch-')));
    process.on('exit', () => fs.rmSync(made, { recursive: true, force: true }));
    // Without a listener, a signal ends Node with no `exit` event.
    for (const signal of ['SIGINT', 'SIGTERM'] as const) {
      process.on(
        signal,
        () => process.listenerCount(signal) > 1 || process.exit(128 + os.constants.signals[signal])
      );
    }
  }
  return root;
}

/** For another thread, which gets no signals, and so cannot remove its own files. */
export function shareTemporaryRoot(folder: string): void {
  root = folder;
}

/** Calls `work` with a new folder, and then removes that. */
export async function withTemporaryFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = newFolder();
  try {
    return await work(folder);
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

/** Writes a stream to a file in `folder`. The result's `path` is that file's. */
export async function spoolToDisk(chunks: Chunks, folder = newFolder()): Promise<ILogFile> {
  const file = path.join(folder, 'unpacked');
  try {
    const handle = fs.openSync(file, 'w');
    try {
      for await (const chunk of chunks) {
        fs.writeFileSync(handle, chunk);
      }
    } finally {
      fs.closeSync(handle);
    }
    return diskFile(file, { path: file, size: fs.statSync(file).size });
  } catch (error) {
    throw asInputError(error);
  }
}

function newFolder(): string {
  try {
    return fs.mkdtempSync(path.join(temporaryRoot(), 'log-'));
  } catch (error) {
    throw asInputError(error);
  }
}

function asInputError(error: unknown): unknown {
  const { code } = error as NodeJS.ErrnoException;
  const advice = 'Set TMPDIR to a folder with room.';
  return code ? new InputError(`A temporary file cannot be written (${code}). ${advice}`) : error;
}

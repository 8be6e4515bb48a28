/**
 * Reads and writes local files, in such a way that killing the process never leaves one corrupt.
 */

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import type { Json } from '../model/values/json';
import { parseJsonObject } from './json';

const TAIL = 1 << 16;
const RENAME_TRIES = 20;
const RENAME_PAUSE_MS = 20;

/** The path for a `file:` URL or a plain path. Undefined for an address on another machine. */
export function localPath(uri: string): string | undefined {
  try {
    return /^[a-z][\w+.-]+:\//i.test(uri)
      ? fileURLToPath(uri)
      : path.resolve(uri.replace(/^~(?=[/\\]|$)/, os.homedir()));
  } catch {
    return undefined;
  }
}

/** Writes a draft and renames it, so that a reader never sees half a file. */
export function replaceJson(file: string, content: object): void {
  fs.writeFileSync(`${file}.draft`, JSON.stringify(content), { mode: 0o600 });
  for (let tries = 1; ; tries++) {
    try {
      return fs.renameSync(`${file}.draft`, file);
    } catch (error) {
      // Windows does not replace a file while the kernel is reading it, which takes a moment.
      if ((error as NodeJS.ErrnoException).code !== 'EPERM' || tries === RENAME_TRIES) {
        throw error;
      }
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RENAME_PAUSE_MS);
    }
  }
}

/** Undefined if the file is missing or is not JSON. */
export function readJson(file: string): Json | undefined {
  return fs.existsSync(file) ? parseJsonObject(fs.readFileSync(file, 'utf8')) : undefined;
}

/**
 * First drops any half line at the end of the file. It comes from an interrupted write, which will
 * be repeated.
 */
export function appendLines(file: string, lines: Buffer): void {
  const handle = fs.openSync(file, fs.constants.O_RDWR | fs.constants.O_CREAT);
  try {
    const { size } = fs.fstatSync(handle);
    const end = endOfLastLine(handle, size);
    if (end < size) {
      fs.ftruncateSync(handle, end);
    }
    for (let done = 0; done < lines.length;) {
      done += fs.writeSync(handle, lines, done, lines.length - done, end + done);
    }
  } finally {
    fs.closeSync(handle);
  }
}

function endOfLastLine(handle: number, size: number): number {
  for (let [end, length] = [size, 1]; end > 0; end -= length, length = Math.min(TAIL, end)) {
    const tail = Buffer.alloc(length);
    fs.readSync(handle, tail, 0, length, end - length);
    if (tail.includes('\n')) {
      return end - length + tail.lastIndexOf('\n') + 1;
    }
  }
  return 0;
}

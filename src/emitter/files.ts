/** Files on this machine, written so that a kill at any moment leaves them in order. */

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import type { Json } from '../model/values/json';
import { parseJsonObject } from './json';

const TAIL = 1 << 16;

/** Undefined for an address of another machine. */
export function localPath(uri: string): string | undefined {
  try {
    return /^[a-z][\w+.-]+:\//i.test(uri)
      ? fileURLToPath(uri)
      : path.resolve(uri.replace(/^~(?=[/\\]|$)/, os.homedir()));
  } catch {
    return undefined;
  }
}

export function replaceJson(file: string, content: object): void {
  fs.writeFileSync(`${file}.draft`, JSON.stringify(content), { mode: 0o600 });
  fs.renameSync(`${file}.draft`, file);
}

/** Undefined if it is not there, or not JSON. */
export function readJson(file: string): Json | undefined {
  return fs.existsSync(file) ? parseJsonObject(fs.readFileSync(file, 'utf8')) : undefined;
}

/** Half a line at the file's end is dropped first: whoever wrote it will write it again. */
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

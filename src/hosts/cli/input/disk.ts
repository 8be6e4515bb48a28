/** Logs on this machine's disks. */

import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';

import { InputError, type IReadOptions } from '../../../model/recording/reading';
import type { IRecording } from '../../../model/recording/recording';
import { DEEPEST_FOLDER, requireFewFiles } from '../../../sources/event-log/limits';
import type { Chunks, ILogFile } from '../../../sources/event-log/log-file';
import { readLog } from '../../../sources/event-log/read-log';
import { decodedOnThread } from './decoding-thread';

const CHUNK = 1 << 21;
const readInto = promisify(fs.read);

const CAUSES: Partial<Record<string, string>> = {
  ENOENT: 'does not exist',
  ENOTDIR: 'does not exist',
  EACCES: 'may not be read by this user',
  EPERM: 'may not be read by this user'
};

/** The file at a path or, for a folder, the files in it and in its subfolders. */
export function filesAt(location: string): ILogFile[] {
  const stats = attempt(location, () => fs.statSync(location));
  if (stats.isFile()) {
    return [diskFile(location, path.basename(location), stats.size)];
  }
  if (!stats.isDirectory()) {
    throw new InputError(`${location} is a pipe or a device. Save the log to a file first.`);
  }
  const files: ILogFile[] = [];
  const folders = [[] as string[]];
  for (const folder of folders) {
    const here = path.join(location, ...folder);
    for (const name of attempt(here, () => fs.readdirSync(here)).filter(
      each => !each.startsWith('.')
    )) {
      const entry = fs.existsSync(path.join(here, name))
        ? fs.statSync(path.join(here, name))
        : undefined;
      if (entry?.isFile()) {
        files.push(diskFile(path.join(here, name), [...folder, name].join('/'), entry.size));
      } else if (entry?.isDirectory() && folder.length < DEEPEST_FOLDER) {
        folders.push([...folder, name]);
      }
      requireFewFiles(location, files.length + folders.length - 1);
    }
  }
  return files;
}

function diskFile(location: string, name: string, size: number): ILogFile {
  // The system fills one buffer while the other is parsed.
  async function* read(start = 0, end = size): Chunks {
    const file = attempt(location, () => fs.openSync(location, 'r'));
    const buffers = [0, 1].map(() => new Uint8Array(Math.min(CHUNK, end - start)));
    const fill = async (at: number): Promise<Uint8Array> => {
      const buffer = buffers.reverse()[0] as Uint8Array;
      const { bytesRead } = await readInto(file, buffer, 0, Math.min(buffer.length, end - at), at);
      return buffer.subarray(0, bytesRead);
    };
    let next = fill(start);
    try {
      for (
        let at = start, chunk;
        (chunk = await next.catch(error => refuse(location, error))).length;
      ) {
        next = fill((at += chunk.length));
        next.catch(() => undefined);
        yield chunk;
      }
    } finally {
      await Promise.allSettled([next]);
      fs.closeSync(file);
    }
  }
  return { path: name, size, read };
}

function attempt<T>(location: string, call: () => T): T {
  try {
    return call();
  } catch (error) {
    return refuse(location, error);
  }
}

function refuse(location: string, error: unknown): never {
  const { code = '' } = error as NodeJS.ErrnoException;
  throw new InputError(`${location} ${CAUSES[code] ?? `cannot be read (${code})`}.`);
}

/** `name` is what error messages call the log. */
export function readFromDisk(
  location: string,
  name: string,
  options: IReadOptions
): Promise<IRecording> {
  return readLog(filesAt(location), name, { ...options, decodeLarge: decodedOnThread });
}

/** Logs on this machine's disks. */

import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';

import { InputError } from '../../../model/recording/reading';
import { DEEPEST_FOLDER, MAX_FILES, requireFewFiles } from '../../../sources/event-log/limits';
import type { Chunks, IFileEntry, ILogFile } from '../../../sources/event-log/log-file';

const CHUNK = 1 << 21;
const readInto = promisify(fs.read);

const CAUSES: Partial<Record<string, string>> = {
  ENOENT: 'does not exist',
  ENOTDIR: 'does not exist',
  EACCES: 'may not be read by this user',
  EPERM: 'may not be read by this user'
};

/** The file at a path or, for a folder, the files in it and in its subfolders. */
export function filesAt(location: string, maxFiles = MAX_FILES): ILogFile[] {
  const stats = attempt(location, () => fs.statSync(location));
  if (stats.isFile()) {
    return [diskFile(location, entryOf(path.basename(location), stats))];
  }
  if (!stats.isDirectory()) {
    throw new InputError(`${location} is a pipe or a device. Save the log to a file first.`);
  }
  const files: ILogFile[] = [];
  const folders = [[] as string[]];
  for (const folder of folders) {
    const here = path.join(location, ...folder);
    const names = attempt(here, () =>
      folder.length ? namesIfAllowed(here) : fs.readdirSync(here)
    );
    if (!names) {
      // It stays in the list as a file that cannot be read, so that it costs only its own log.
      files.push(diskFile(here, { path: folder.join('/'), size: 1 }));
    }
    for (const name of names?.filter(each => !each.startsWith('.')) ?? []) {
      const entry = fs.existsSync(path.join(here, name))
        ? fs.statSync(path.join(here, name))
        : undefined;
      if (entry?.isFile()) {
        files.push(diskFile(path.join(here, name), entryOf([...folder, name].join('/'), entry)));
      } else if (entry?.isDirectory() && folder.length < DEEPEST_FOLDER) {
        folders.push([...folder, name]);
      }
      requireFewFiles(location, files.length + folders.length - 1, maxFiles);
    }
  }
  return files;
}

/** Spark lets only an application's user and group read the folder of its rolling log. */
function namesIfAllowed(folder: string): string[] | undefined {
  try {
    return fs.readdirSync(folder);
  } catch {
    return undefined;
  }
}

export function isFolder(location: string): boolean {
  return attempt(location, () => fs.statSync(location)).isDirectory();
}

function entryOf(name: string, { size, mtimeMs }: fs.Stats): IFileEntry {
  return { path: name, size, modifiedAt: mtimeMs };
}

export function diskFile(location: string, entry: IFileEntry): ILogFile {
  // The system fills one buffer while the other is parsed.
  async function* read(start = 0, end = entry.size): Chunks {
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
  return { ...entry, read };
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

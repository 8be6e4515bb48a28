/** Logs in an object store or on HDFS. Python reads the store, and serves it on two routes. */

import { InputError } from '../../model/recording/reading';
import { keepingHead } from './kept-head';
import { requireFewFiles } from './limits';
import type { Chunks, IFileEntry, ILogFile } from './log-file';

/** A reply is JSON, or a file's bytes. The bytes end early if the connection breaks. */
export type StoreReply = { json: unknown } | { bytes: Chunks };
export type AskStore = (route: string) => Promise<StoreReply>;

interface IListing {
  isFolder: boolean;
  files: { path: string; size: number; modifiedAt: number | null; fault?: string }[];
}

const TRIES_WITHOUT_PROGRESS = 3;

/** The scheme of an address such as `s3a://bucket` or `hdfs:/logs`. Undefined for a path. */
export function schemeOf(text: string): string | undefined {
  // A scheme needs two letters or more, since one letter before a colon is a Windows drive.
  return /^([a-z][a-z\d+.-]+):\//i.exec(text)?.[1]?.toLowerCase();
}

/** The file at the address, or the files below it. Each one's `path` is its whole address. */
export async function listStore(
  ask: AskStore,
  address: string,
  maxFiles: number
): Promise<IFileEntry[]> {
  const reply = await ask(`logs/files?address=${encodeURIComponent(address)}&most=${maxFiles + 1}`);
  requireNoProblem(reply);
  const { isFolder, files } = (reply as { json: IListing }).json;
  requireFewFiles(address, files.length, maxFiles);
  const root = address.trim().replace(/(?<![:/])\/+$/, '');
  return files.map(({ path, modifiedAt, ...rest }) => ({
    ...rest,
    path: isFolder ? `${root}/${path}` : root,
    modifiedAt: modifiedAt ?? undefined
  }));
}

export function storeFile(ask: AskStore, entry: IFileEntry): ILogFile {
  const { path, size, fault } = entry;
  async function* fetch(start = 0, end = size): Chunks {
    if (fault) {
      throw new InputError(fault);
    }
    for (let at = start, tries = 0; at < end; tries++) {
      if (tries >= TRIES_WITHOUT_PROGRESS) {
        throw new InputError(`${path} breaks off at byte ${at}. It may have been replaced.`);
      }
      const range = `start=${at}&end=${end}`;
      const reply = await ask(`logs/content?address=${encodeURIComponent(path)}&${range}`);
      requireNoProblem(reply);
      for await (const chunk of 'bytes' in reply ? reply.bytes : []) {
        [at, tries] = [at + chunk.length, 0];
        yield chunk;
      }
    }
  }
  return { ...entry, read: keepingHead(size, fetch) };
}

function requireNoProblem(reply: StoreReply): void {
  const { problem } = ('json' in reply ? reply.json : {}) as { problem?: { detail: string } };
  if (problem) {
    throw new InputError(problem.detail);
  }
}

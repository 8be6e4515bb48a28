/** Logs among the Jupyter server's files. */

import { InputError } from '../../../model/recording/reading';
import { jsonOf } from '../../../gateway/transport';
import { keepingHead } from '../../../sources/event-log/kept-head';
import { DEEPEST_FOLDER, requireFewFiles } from '../../../sources/event-log/limits';
import type { Chunks, IFileEntry, ILogFile } from '../../../sources/event-log/log-file';
import { chunksOf } from './body-chunks';
import type { JupyterServer } from './jupyter-server';

interface IEntry {
  path: string;
  type?: string;
  size: number | null;
  last_modified?: string;
  content?: IEntry[] | null;
}

const FOLDERS_AT_ONCE = 6;

/** The file at the path or, if the path is a folder, the files in it. */
export async function listServerFiles(
  server: JupyterServer,
  path: string,
  maxFiles: number
): Promise<IFileEntry[]> {
  const describe = async (at: string, content: 0 | 1): Promise<IEntry> =>
    jsonOf(await found(at, server.get(`api/contents/${encode(at)}?content=${content}`)));
  const root = await describe(path, 0);
  if (root.type !== 'directory') {
    return [entryOf(root)];
  }
  // A folder that cannot be listed stays as a file that cannot be read, and costs only its own log.
  const entriesIn = (folder: string): Promise<IEntry[]> =>
    describe(folder, 1).then(
      ({ content }) => content ?? [],
      (error: Error) => (folder === path ? Promise.reject(error) : [{ path: folder, size: 1 }])
    );
  const files: IFileEntry[] = [];
  let folders = [path];
  for (let depth = 0; depth <= DEEPEST_FOLDER; depth++) {
    const below: string[] = [];
    for (let at = 0; at < folders.length; at += FOLDERS_AT_ONCE) {
      const listed = await Promise.all(folders.slice(at, at + FOLDERS_AT_ONCE).map(entriesIn));
      for (const entry of listed.flat()) {
        if (entry.type === 'directory') {
          below.push(entry.path);
        } else {
          files.push(entryOf(entry));
        }
      }
      requireFewFiles(path, files.length + below.length, maxFiles);
    }
    folders = below;
  }
  return files;
}

function entryOf({ path, size, last_modified = '' }: IEntry): IFileEntry {
  return { path, size: size ?? Infinity, modifiedAt: Date.parse(last_modified) || undefined };
}

export function serverFile(server: JupyterServer, { path, size }: IFileEntry): ILogFile {
  async function* fetch(start = 0, end = size): Chunks {
    if (start >= end) {
      return;
    }
    const range = { Range: `bytes=${start}-${end === Infinity ? '' : end - 1}` };
    const { body, status } = await found(path, server.get(`files/${encode(path)}`, range));
    // A contents manager other than the default one sends the whole file, whatever is asked.
    let at = status === 206 ? start : 0;
    for await (const chunk of body ? chunksOf(body) : []) {
      const next = at + chunk.length;
      yield chunk.subarray(Math.max(start - at, 0), end - at);
      if ((at = next) >= end) {
        return;
      }
    }
  }
  return { path, size, read: keepingHead(size, fetch) };
}

async function found(path: string, request: Promise<Response>): Promise<Response> {
  const response = await request;
  if (!response.ok) {
    throw new InputError(`${path} does not exist among Jupyter's files.`);
  }
  return response;
}

function encode(path: string): string {
  return path.split('/').map(encodeURIComponent).join('/');
}

/** Logs among the Jupyter server's files. */

import { InputError } from '../../../model/recording/reading';
import { jsonOf } from '../../../gateway/transport';
import { DEEPEST_FOLDER, requireFewFiles } from '../../../sources/event-log/limits';
import type { Chunks, ILogFile } from '../../../sources/event-log/log-file';
import { chunksOf } from './body-chunks';
import type { JupyterServer } from './jupyter-server';

interface IEntry {
  name: string;
  path: string;
  type: string;
  size: number | null;
  content: IEntry[] | null;
}

/** The file at the path or, if the path is a folder, the files in it. */
export async function filesAt(server: JupyterServer, path: string): Promise<ILogFile[]> {
  const describe = async (at: string, content: 0 | 1): Promise<IEntry> =>
    jsonOf(await found(at, server.get(`api/contents/${encode(at)}?content=${content}`)));
  const root = await describe(path, 0);
  if (root.type !== 'directory') {
    return [serverFile(server, root)];
  }
  const files: ILogFile[] = [];
  const folders = [{ path, depth: 0 }];
  for (const folder of folders) {
    for (const entry of (await describe(folder.path, 1)).content ?? []) {
      if (entry.type !== 'directory') {
        files.push(serverFile(server, entry));
      } else if (folder.depth < DEEPEST_FOLDER) {
        folders.push({ path: entry.path, depth: folder.depth + 1 });
      }
    }
    requireFewFiles(path, files.length + folders.length - 1);
  }
  return files;
}

function serverFile(server: JupyterServer, { path, size: listedSize }: IEntry): ILogFile {
  const size = listedSize ?? Infinity;
  async function* read(start = 0, end = size): Chunks {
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
  return { path, size, read };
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

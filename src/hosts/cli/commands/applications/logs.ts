/** Finds the logs in a folder, an archive or a History Server, and reads any one of them. */

import path from 'node:path';

import { InputError } from '../../../../model/recording/reading';
import type { IRecording } from '../../../../model/recording/recording';
import { asObjects, asText } from '../../../../model/values/json';
import { openArchive } from '../../../../sources/event-log/archive';
import { candidatesAmong, type ICandidate } from '../../../../sources/event-log/candidates';
import { MAX_FILES_OF_MANY_LOGS } from '../../../../sources/event-log/limits';
import type { IFileEntry, ILogFile } from '../../../../sources/event-log/log-file';
import { readLog } from '../../../../sources/event-log/read-log';
import { storeFile } from '../../../../sources/event-log/store-files';
import { diskFile, isFolder } from '../../input/disk';
import { type FilePlace, filesOf, nameOfPlace } from '../../input/files';
import { readFromServer, serverAt } from '../../input/server';
import { locationOf } from '../../input/source';
import { askStore } from '../../input/store';
import { spoolToDisk, withTemporaryFolder } from '../../input/temporary';

/** Plain data, so that another thread can take it. */
export type Home =
  | { kind: 'disk' | 'store' }
  /** A compressed tar has been unpacked, and `place` is then the temporary file. */
  | { kind: 'archive'; place: FilePlace }
  /** `url` may have a login, so it is never printed. */
  | { kind: 'server'; url: string };

export interface IFoundLogs {
  /** What messages call the source. */
  name: string;
  home: Home;
  /** For a server, the `path` of each is its page there. */
  logs: ICandidate[];
  problems: string[];
}

const MAX_LISTED = 10_000;

export async function findLogsToRead(source: string, latest?: number): Promise<IFoundLogs> {
  const place = locationOf(source);
  const found = await ('url' in place ? onServer(place.url, latest) : amongFiles(place));
  return { ...found, logs: found.logs.slice(0, latest) };
}

async function onServer(url: string, limit = MAX_LISTED): Promise<IFoundLogs> {
  const { server } = serverAt(url);
  const listed = await server.json(`?limit=${limit}`);
  if (!Array.isArray(listed)) {
    throw new InputError(`${server.name} is not a History Server.`);
  }
  const logs = asObjects(listed).map(({ id }) => ({
    path: `${server.name}/history/${encodeURIComponent(asText(id) ?? '')}`,
    files: []
  }));
  const isCut = limit === MAX_LISTED && logs.length >= limit;
  const problems = isCut ? [`Only the newest ${limit} were read. --latest can ask for more.`] : [];
  return { name: server.name, home: { kind: 'server', url }, logs, problems };
}

async function amongFiles(place: FilePlace): Promise<IFoundLogs> {
  const name = nameOfPlace(place);
  const files = await filesOf(place, MAX_FILES_OF_MANY_LOGS);
  let archivePlace = place;
  const spool: typeof spoolToDisk = async chunks => {
    const unpacked = await spoolToDisk(chunks);
    archivePlace = { path: unpacked.path };
    return unpacked;
  };
  const [only] = files;
  const isOneFile = 'path' in place ? !isFolder(place.path) : only?.path === name;
  const archive = only && isOneFile && (await openArchive(only, spool, MAX_FILES_OF_MANY_LOGS));
  if (archive) {
    const home = { kind: 'archive', place: archivePlace } as const;
    return { name, home, logs: candidatesAmong(archive.files), problems: archive.problems };
  }
  if ('address' in place) {
    return { name, home: { kind: 'store' }, logs: candidatesAmong(files), problems: [] };
  }
  const wholePath = (file: ILogFile): string =>
    (isOneFile ? name : path.join(name, file.path)).replaceAll(path.sep, '/');
  const logs = candidatesAmong(files.map(file => ({ ...file, path: wholePath(file) })));
  return { name, home: { kind: 'disk' }, logs, problems: [] };
}

export function logReaderOf(home: Home): (log: ICandidate) => Promise<IRecording> {
  if (home.kind === 'server') {
    return ({ path: page }) => {
      const url = Object.assign(new URL(home.url), { pathname: new URL(page).pathname });
      return readFromServer(url.href, {});
    };
  }
  const open = home.kind === 'archive' ? openerIn(home.place) : OPENERS[home.kind];
  return async log => {
    const files = await Promise.all(log.files.map(open));
    return withTemporaryFolder(folder =>
      readLog(files, log.path, { spool: chunks => spoolToDisk(chunks, folder) })
    );
  };
}

type Opener = (entry: IFileEntry) => Promise<ILogFile>;

const OPENERS: Record<'disk' | 'store', Opener> = {
  disk: entry => Promise.resolve(diskFile(entry.path, entry)),
  store: entry => Promise.resolve(storeFile(askStore, entry))
};

function openerIn(place: FilePlace): Opener {
  const list = async (): Promise<Map<string, ILogFile>> => {
    const [file] = await filesOf(place);
    const archive = file && (await openArchive(file, undefined, MAX_FILES_OF_MANY_LOGS));
    return new Map(archive?.files.map(each => [each.path, each]));
  };
  let listed: ReturnType<typeof list> | undefined;
  return async entry => {
    const file = (await (listed ??= list())).get(entry.path);
    if (!file) {
      throw new InputError(`${entry.path} is no longer in the archive.`);
    }
    return file;
  };
}

/** Reads the application at an origin, and finds the origins in a folder or an archive. */

import { InputError, type IReadOptions } from '../../../model/recording/reading';
import type { IRecording } from '../../../model/recording/recording';
import { asObject } from '../../../model/values/json';
import { openArchive } from '../../../sources/event-log/archive';
import { candidatesAmong } from '../../../sources/event-log/candidates';
import { MAX_FILES, MAX_FILES_OF_MANY_LOGS } from '../../../sources/event-log/limits';
import type { IArchive, IFileEntry, ILogFile } from '../../../sources/event-log/log-file';
import { readLog } from '../../../sources/event-log/read-log';
import { listStore, storeFile } from '../../../sources/event-log/store-files';
import { attemptOf } from '../../../sources/spark-rest/applications';
import { readSnapshot } from '../../../sources/spark-rest/snapshot';
import { spoolToBlob } from './blob-spool';
import type { JupyterServer } from './jupyter-server';
import { type FilePlace, type LogList, nameOfOrigin, type Origin } from './messages';
import { listServerFiles, serverFile } from './server-files';

/** The logs of an archive are read one after another, and the archive is opened only once. */
const archives = new Map<string, Promise<IArchive | undefined>>();

export async function readOrigin(
  server: JupyterServer,
  origin: Origin,
  options: IReadOptions
): Promise<IRecording> {
  if ('endpointId' in origin) {
    return readFromHistory(server, origin, options);
  }
  const { log, ...place } = origin;
  const entries = log?.files ?? (await entriesAt(server, place, MAX_FILES));
  const files = log?.isInArchive
    ? ((await archiveAt(server, place))?.files ?? []).filter(file =>
        entries.some(each => each.path === file.path)
      )
    : entries.map(entry => fileOf(server, place, entry));
  return readLog(files, nameOfOrigin(origin), { ...options, spool: spoolToBlob });
}

export async function listLogs(server: JupyterServer, place: FilePlace): Promise<LogList> {
  const entries = await entriesAt(server, place, MAX_FILES_OF_MANY_LOGS);
  const archive = entries.length === 1 ? await archiveAt(server, place) : undefined;
  const origins = candidatesAmong(archive?.files ?? entries).map(({ path, files }) => ({
    ...place,
    log: { name: path, files, isInArchive: archive !== undefined }
  }));
  return { origins, problems: archive?.problems ?? [] };
}

function archiveAt(server: JupyterServer, place: FilePlace): Promise<IArchive | undefined> {
  const open = async (): Promise<IArchive | undefined> => {
    const [entry] = await entriesAt(server, place, MAX_FILES);
    return entry && openArchive(fileOf(server, place, entry), spoolToBlob, MAX_FILES_OF_MANY_LOGS);
  };
  const archive = archives.get(nameOfOrigin(place)) ?? open();
  archives.set(nameOfOrigin(place), archive);
  return archive;
}

function entriesAt(server: JupyterServer, place: FilePlace, most: number): Promise<IFileEntry[]> {
  return 'path' in place
    ? listServerFiles(server, place.path, most)
    : listStore(server.askStore, place.address, most);
}

function fileOf(server: JupyterServer, place: FilePlace, entry: IFileEntry): ILogFile {
  return 'path' in place ? serverFile(server, entry) : storeFile(server.askStore, entry);
}

async function readFromHistory(
  server: JupyterServer,
  { endpointId, applicationId }: Extract<Origin, { endpointId: string }>,
  options: IReadOptions
): Promise<IRecording> {
  const get = (below?: { attempt?: string; path: string }): Promise<unknown> =>
    server.gateway.readHistory(endpointId, { application: applicationId, ...below });
  const application = asObject(await get());
  if (!application.id) {
    throw new InputError(`The History Server has no application ${applicationId}.`);
  }
  const attemptId = attemptOf(application, options.attemptId);
  const getBelow = (path: string): Promise<unknown> => get({ path, attempt: attemptId });
  return readSnapshot(getBelow, application, { ...options, attemptId });
}

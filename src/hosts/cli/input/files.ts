/** The files of a log, or of many, whether they are on this machine or in a store. */

import type { IReadOptions } from '../../../model/recording/reading';
import type { IRecording } from '../../../model/recording/recording';
import { MAX_FILES } from '../../../sources/event-log/limits';
import type { ILogFile } from '../../../sources/event-log/log-file';
import { readLog } from '../../../sources/event-log/read-log';
import { listStore, storeFile } from '../../../sources/event-log/store-files';
import { decodedOnThread } from './decoding-thread';
import { filesAt } from './disk';
import { askStore } from './store';
import { spoolToDisk } from './temporary';

export type FilePlace = { path: string } | { address: string };

export function nameOfPlace(place: FilePlace): string {
  return 'path' in place ? place.path : place.address;
}

export async function filesOf(place: FilePlace, maxFiles = MAX_FILES): Promise<ILogFile[]> {
  if ('path' in place) {
    return filesAt(place.path, maxFiles);
  }
  const entries = await listStore(askStore, place.address, maxFiles);
  return entries.map(entry => storeFile(askStore, entry));
}

/** `name` is what error messages call the log. */
export async function readFiles(
  place: FilePlace,
  name: string,
  options: IReadOptions
): Promise<IRecording> {
  const files = await filesOf(place);
  return readLog(files, name, { ...options, decodeLarge: decodedOnThread, spool: spoolToDisk });
}

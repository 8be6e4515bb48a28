/** Reads the SOURCE argument of a command: a log on disk or in a store, or the URL of an application. */

import fs from 'node:fs';
import { fileURLToPath } from 'node:url';

import { InputError, type IReadOptions } from '../../../model/recording/reading';
import type { IRecording } from '../../../model/recording/recording';
import { schemeOf } from '../../../sources/event-log/store-files';
import { type FilePlace, nameOfPlace, readFiles } from './files';
import { readFromServer } from './server';
import { ProgressBar } from '../output/terminal';

export const SOURCE_HELP =
  'an event log (a file, folder or archive, here or at an address such as s3a://…), or the URL of an application on a driver or a History Server';
export const SOURCE_OR_NOTEBOOK_HELP = `${SOURCE_HELP}, or a notebook with saved summaries`;
export const ATTEMPT_HELP = 'of an application that was tried several times (default: the latest)';

/** Shows a progress bar while it reads, if standard error is a terminal. */
export async function readSource(source: string, options: IReadOptions): Promise<IRecording> {
  if (isNotebook(source)) {
    throw new InputError(
      "A notebook holds only summaries. Give the application's event log, or its URL."
    );
  }
  const bar = new ProgressBar();
  return read(source, { ...options, onProgress: bar.show }).finally(bar.clear);
}

function read(source: string, options: IReadOptions): Promise<IRecording> {
  const place = locationOf(source);
  return 'url' in place
    ? readFromServer(place.url, options)
    : readFiles(place, nameOfPlace(place), options);
}

export function isNotebook(source: string): boolean {
  return /\.ipynb$/i.test(source);
}

export function locationOf(source: string): { url: string } | FilePlace {
  const scheme = schemeOf(source);
  if (scheme === 'http' || scheme === 'https') {
    return { url: source };
  }
  if (scheme && scheme !== 'file') {
    return { address: source.trim().replace(/(?<![:/])\/+$/, '') };
  }
  if (/^[\w.-]+:\d+(?:\/|$)/.test(source) && !fs.existsSync(source)) {
    return { url: `http://${source}` };
  }
  return { path: scheme ? pathOf(source) : source };
}

function pathOf(url: string): string {
  try {
    return fileURLToPath(url);
  } catch {
    throw new InputError(`${url} is not the URL of a file on this machine. Give its path.`);
  }
}

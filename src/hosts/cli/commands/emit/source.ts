/**
 * Opens the SOURCE of `sparkwatch emit`: an event log, an application's URL, or a kernel's folder.
 */

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import { safeFileName } from '../../../../emitter/destinations/destination';
import { readJson } from '../../../../emitter/files';
import { isAlive, lock } from '../../../../emitter/processes';
import type { Category } from '../../../../emitter/settings';
import { isBeingWritten } from '../../../../emitter/sources/event-log';
import {
  type IRunningApplication,
  type IApplicationsToFollow,
  RunningApplicationsSource
} from '../../../../emitter/sources/running-applications';
import { IN_PROGRESS } from '../../../../emitter/sources/growing-file';
import { finishedLog, growingLog } from '../../../../emitter/sources/log-source';
import type { ISource } from '../../../../emitter/sources/source';
import { asNumber, asObjects, asText, type Json } from '../../../../model/values/json';
import { InputError } from '../../../../model/recording/reading';
import type { ILogFile } from '../../../../sources/event-log/log-file';
import { recognise } from '../../../../sources/event-log/recognise';
import { filesAt } from '../../input/disk';
import { filesOf } from '../../input/files';
import { SparkServer } from '../../input/http';
import { type IServedApplication, locateApplication, withDownloadedLog } from '../../input/server';
import { locationOf } from '../../input/source';
import { spoolToDisk } from '../../input/temporary';

/** `session.json`, as sparkwatch/companion/emitter/folder.py writes it. */
interface ISessionFile {
  format: number;
  /** The process that the applications depend on. Once it has ended, they have all ended. */
  pid: number;
  applications: (IRunningApplication & { apiUrl: string | null })[];
  unreachable: IApplicationsToFollow['unreachable'];
}

export interface ISourceOptions {
  follow: boolean;
  state: string | undefined;
  categories: Category[];
}

const SESSION_FORMAT = 1;
/** A driver that has not answered for this long has ended. */
const SILENCE_MS = 30_000;

/**
 * Opens the source that `text` names, and calls `work` with it and with the folder for checkpoints.
 */
export async function withSource<T>(
  text: string,
  options: ISourceOptions,
  work: (source: ISource, folder: string) => Promise<T>
): Promise<T> {
  const ofLog = (source: ISource): Promise<T> =>
    work(source, folderFor(source.streams[0]?.applicationAt(0).id ?? '', options));
  const ofFiles = async (files: ILogFile[], name: string): Promise<T> =>
    ofLog(await finishedLog(await recognise(files, name, spoolToDisk), name));
  const place = locationOf(text);
  if ('url' in place) {
    const served = await locateApplication(place.url, undefined);
    const isRunning = !asObjects(served.application.attempts)[0]?.completed;
    const result = await withDownloadedLog(served, undefined, zip => {
      if (options.follow && isRunning) {
        throw new InputError(
          "A History Server cannot be followed. Give the driver's URL, or its log."
        );
      }
      return ofFiles(filesAt(zip), `The log of ${served.prefix}`);
    });
    return result ?? work(...driverSource(served, options));
  }
  if ('address' in place) {
    const files = await filesOf(place);
    if (options.follow && files.some(file => file.path.endsWith(IN_PROGRESS))) {
      throw new InputError(
        "A log in a store cannot be followed. Give the driver's URL, or leave out --follow and run this again later."
      );
    }
    return ofFiles(files, place.address);
  }
  const location = path.resolve(place.path);
  if (fs.existsSync(path.join(location, 'session.json'))) {
    const folder = folderFor('', { ...options, state: location });
    const result = await work(sessionSource(folder, options), folder);
    clearIfDelivered(folder);
    return result;
  }
  return options.follow && isBeingWritten(location)
    ? ofLog(await growingLog(location))
    : ofFiles(filesAt(place.path), place.path);
}

function folderFor(applicationId: string, { state }: ISourceOptions): string {
  const home = process.env.XDG_STATE_HOME || path.join(os.homedir(), '.local', 'state');
  const folder = state ?? path.join(home, 'sparkwatch', 'emit', safeFileName(applicationId));
  try {
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    lock(folder);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw code
      ? new InputError(`Checkpoints cannot be kept in ${folder} (${code}). Give another --state.`)
      : error;
  }
  return folder;
}

/** The source for the folder that a kernel keeps for its session. */
function sessionSource(folder: string, { categories, follow }: ISourceOptions): ISource {
  let goneAt = follow ? undefined : 1;
  const readApplications = (): IApplicationsToFollow => {
    const file = readJson(path.join(folder, 'session.json')) as ISessionFile | undefined;
    if (file?.format !== SESSION_FORMAT) {
      throw new InputError(`${folder} has a session.json that this Sparkwatch cannot read.`);
    }
    goneAt ??= isAlive(file.pid) ? undefined : Date.now();
    const applications = file.applications.map(({ apiUrl, ...each }) => {
      const url = apiUrl ? new URL(apiUrl) : undefined;
      const server = url && new SparkServer(url, url.pathname.replace(/\/$/, ''), "Spark's UI");
      const get =
        server && ((tail: string) => server.json(`/${encodeURIComponent(each.id)}/${tail}`));
      return { ...each, endedAt: each.endedAt ?? goneAt, get };
    });
    return { applications, unreachable: file.unreachable };
  };
  return new RunningApplicationsSource(folder, readApplications, categories);
}

/**
 * Deletes the delivered files, but only once the JVM has ended: until then, it may start another
 * application that writes there.
 */
function clearIfDelivered(folder: string): void {
  const read = (name: string): Json => readJson(path.join(folder, name)) ?? {};
  if (read('status.json').isSpent && !isAlive(Number(read('session.json').pid))) {
    ['spool', 'events', 'livy.log'].forEach(name =>
      fs.rmSync(path.join(folder, name), { recursive: true, force: true })
    );
  }
}

function driverSource(
  { server, application, prefix }: IServedApplication,
  options: ISourceOptions
): [ISource, string] {
  if (!options.follow) {
    throw new InputError(
      `${server.name} has no finished log to give. For a running application, add --follow.`
    );
  }
  let heardAt = Date.now();
  const running: IRunningApplication = {
    id: asText(application.id) ?? '',
    name: asText(application.name) ?? '',
    startedAt: asNumber(asObjects(application.attempts)[0]?.startTimeEpoch) ?? heardAt,
    get: async tail => {
      try {
        const reply = await server.json(`/${prefix}/${tail}`);
        // A driver that does not know the id is another application, which has taken over the port.
        running.endedAt ??= reply === null ? Date.now() : undefined;
        heardAt = Date.now();
        return reply;
      } catch (error) {
        const isGone =
          String(error).includes('refuses the connection') || Date.now() - heardAt > SILENCE_MS;
        running.endedAt ??= isGone ? Date.now() : undefined;
        throw error;
      }
    }
  };
  const folder = folderFor(running.id, options);
  return [
    new RunningApplicationsSource(
      folder,
      () => ({ applications: [running], unreachable: {} }),
      options.categories
    ),
    folder
  ];
}

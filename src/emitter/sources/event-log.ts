/** An event log as a stream: one that is finished, in any form, or one that Spark is writing. */

import fs from 'node:fs';
import path from 'node:path';

import { asNumber, asObject, asText, type Json } from '../../model/values/json';
import { type ILog, ROLLING_PART } from '../../sources/event-log/layout';
import { BrokenStream, nameOf } from '../../sources/event-log/log-file';
import { parseJsonObject } from '../json';
import { linesOf } from '../lines';
import type { IDriverAddress } from './abandoned-log';
import { eventReader } from './event-lines';
import { followFile, IN_PROGRESS, namesIn, sizeOf } from './growing-file';
import type { IApplication, IStreamPart, IStream } from './source';

/** The application's start is among a log's first few events. */
const MAX_LINES_BEFORE_START = 200;

export interface IApplicationStart extends IApplication {
  attemptId?: string;
  time: number;
  driver?: IDriverAddress;
}

export function eventStream(start: IApplicationStart, parts: () => IStreamPart[]): IStream {
  return {
    key: [start.id, start.attemptId ?? [], 'events'].flat().join('/'),
    category: 'EventLog',
    executorId: 'driver',
    startTime: start.time,
    applicationAt: () => start,
    parts,
    newReader: eventReader
  };
}

export function finishedParts({ parts }: ILog): IStreamPart[] {
  return parts.map((file, place) => ({
    number: Number(ROLLING_PART.exec(nameOf(file))?.[1] ?? place + 1),
    size: file.size,
    read: () => file.read()
  }));
}

/**
 * The parts of a log that Spark is writing. `log` is a file, or the folder of a rolling log.
 * `isOwn` says that the log belongs to the emitter, which may then remove a part once it is
 * delivered.
 */
export function growingParts(log: string, isOver: () => boolean, isOwn = false): IStreamPart[] {
  const files = filesOf(log);
  return files.map(([number, file], place) => ({
    number,
    size: sizeOf(file),
    read: pause =>
      followFile(file, () => isOver() || filesOf(log).some(([other]) => other > number), pause),
    ...(isOwn && place < files.length - 1 && { remove: () => fs.rmSync(file, { force: true }) })
  }));
}

function filesOf(log: string): [number, string][] {
  const file = [log, log.replace(/\.inprogress$/, '')].find(each => fs.existsSync(each));
  if (file && fs.statSync(file).isFile()) {
    return [[1, file]];
  }
  return namesIn(log)
    .filter(name => ROLLING_PART.test(name) && !name.endsWith('.compact'))
    .map((name): [number, string] => [Number(ROLLING_PART.exec(name)?.[1]), path.join(log, name)])
    .sort((a, b) => a[0] - b[0]);
}

export function isBeingWritten(log: string): boolean {
  return [...(fs.existsSync(log) ? [log] : []), ...namesIn(log)].some(name =>
    name.endsWith(IN_PROGRESS)
  );
}

/** The time of the latest change to a log, which is a file or a folder of files. */
export function lastWrittenAt(log: string): number {
  const paths = [log, ...filesOf(log).map(([, file]) => file)];
  return Math.max(...paths.map(each => fs.statSync(each, { throwIfNoEntry: false })?.mtimeMs ?? 0));
}

/** Finds an application's log in `spark.eventLog.dir`. Of several attempts, it takes the last. */
export function findEventLog(folder: string, applicationId: string): string | undefined {
  const id = applicationId
    .replace(/[ :/]/g, '-')
    .replace(/[.${}'"]/g, '_')
    .toLowerCase();
  const isIts = (name: string): boolean =>
    name
      .replace(/^eventlog_v2_/, '')
      .split('.')[0]
      ?.replace(id, '')
      .match(/^(?:_\d+)?$/) !== null && name.includes(id);
  const name = namesIn(folder).filter(isIts).sort().at(-1);
  return name && path.join(folder, name);
}

/** Reads the application's start event. Undefined for a log that lacks it. */
export async function startOf(
  [first]: IStreamPart[],
  pause: () => Promise<void>
): Promise<IApplicationStart | undefined> {
  let count = 0;
  let driver: IDriverAddress | undefined;
  try {
    for await (const { lines } of first ? linesOf(first.read(pause)) : []) {
      for (const line of lines.slice(0, MAX_LINES_BEFORE_START)) {
        const event = parseJsonObject(line.toString());
        driver ??= driverIn(asObject(event?.['Spark Properties']));
        const id = asText(event?.['App ID']) ?? asText(event?.['App Name']);
        if (id && event?.Event === 'SparkListenerApplicationStart') {
          const [name = '', attemptId] = [event['App Name'], event['App Attempt ID']].map(asText);
          return { id, name, attemptId, time: asNumber(event.Timestamp) ?? 0, driver };
        }
      }
      if ((count += lines.length) > MAX_LINES_BEFORE_START) {
        break;
      }
    }
  } catch (error) {
    if (!(error instanceof BrokenStream)) {
      throw error;
    }
  }
  return undefined;
}

function driverIn(settings: Json): IDriverAddress | undefined {
  const [host, port] = [
    asText(settings['spark.driver.host']),
    Number(settings['spark.driver.port'])
  ];
  return host && Number.isInteger(port) && 0 < port && port < 2 ** 16 ? { host, port } : undefined;
}

/** Finds and reads an application on a driver or a History Server. */

import path from 'node:path';

import { asObjects, asText, type Json } from '../../../model/values/json';
import { InputError, type IReadOptions } from '../../../model/recording/reading';
import type { IRecording } from '../../../model/recording/recording';
import { attemptOf } from '../../../sources/spark-rest/applications';
import { readSnapshot } from '../../../sources/spark-rest/snapshot';
import { readFiles } from './files';
import { SparkServer } from './http';
import { withTemporaryFolder } from './temporary';

/**
 * The paths of the tabs of Spark's UI. They are stripped, since a URL is usually copied from a tab.
 */
const PAGE =
  /\/(?:jobs|stages|storage|environment|executors|allexecutors|SQL|sql|StreamingQuery|streaming|connect|logs)(?:\/.*)?$/;
const APPLICATION = /^(.*?)\/(?:api\/v1\/applications|history)(?:\/([^/]+)(?:\/([^/]+))?)?$/;
/** The size in bytes of an empty zip, which is what a driver returns when asked for its logs. */
const EMPTY_ZIP_BYTES = 22;

export interface IServedApplication {
  server: SparkServer;
  application: Json;
  attemptId: string | undefined;
  /** The application's path below `api/v1/applications/`. */
  prefix: string;
}

export async function readFromServer(source: string, options: IReadOptions): Promise<IRecording> {
  const served = await locateApplication(source, options.attemptId);
  const { server, application, attemptId, prefix } = served;
  const chosen = { ...options, attemptId };
  const fromLog = await withDownloadedLog(served, options.onProgress, zip =>
    readFiles({ path: zip }, `The log of ${prefix}`, chosen)
  );
  return fromLog
    ? { ...fromLog, application }
    : readSnapshot(tail => server.json(`/${prefix}/${tail}`), application, chosen);
}

/** The server of any page of Spark's UI, and the application and the attempt if it names them. */
export function serverAt(source: string): { server: SparkServer; id?: string; inUrl?: string } {
  if (!URL.canParse(source)) {
    throw new InputError('The URL is not well formed.');
  }
  const url = new URL(source);
  const trimmed = url.pathname.replace(PAGE, '').replace(/\/+$/, '');
  const [, base = trimmed.replace(/\/api\/v1$/, ''), id, inUrl] = APPLICATION.exec(trimmed) ?? [];
  return { server: new SparkServer(url, base), id, inUrl };
}

export async function locateApplication(
  source: string,
  attempt: string | undefined
): Promise<IServedApplication> {
  const { server, id, inUrl } = serverAt(source);
  const application = await findApplication(server, id);
  const attemptId = attemptOf(application, attempt ?? inUrl);
  const prefix = [asText(application.id) ?? '', attemptId ?? []]
    .flat()
    .map(encodeURIComponent)
    .join('/');
  return { server, application, attemptId, prefix };
}

async function findApplication(server: SparkServer, id: string | undefined): Promise<Json> {
  const listed = await server.json(id ? `/${id}` : '?limit=2');
  const [application, another] = asObjects(id && listed ? [listed] : listed);
  if (!Array.isArray(listed) && !(id && (await server.json('?limit=1')))) {
    throw new InputError(`${server.name} is not a Spark driver or a History Server.`);
  }
  if (!application) {
    throw new InputError(`${server.name} has no application${id ? ` ${id}` : ''}.`);
  }
  if (another) {
    throw new InputError(
      `${server.name} has several applications. Give the URL of one, such as ${server.name}/history/${asText(application.id)}`
    );
  }
  return application;
}

/**
 * Downloads the application's log and calls `work` with the zip. Undefined if the server has no log
 * to give. The log is better than the REST API: a History Server takes far longer to replay a log
 * than to send it, and drops old jobs.
 */
export function withDownloadedLog<T>(
  { server, prefix }: IServedApplication,
  onProgress: IReadOptions['onProgress'],
  work: (zip: string) => Promise<T>
): Promise<T | undefined> {
  return withTemporaryFolder(async folder => {
    const zip = path.join(folder, 'logs.zip');
    const size = await server.download(`/${prefix}/logs`, zip, done => onProgress?.({ done }));
    return size > EMPTY_ZIP_BYTES ? await work(zip) : undefined;
  });
}

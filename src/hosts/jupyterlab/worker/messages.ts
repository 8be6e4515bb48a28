/** What the page asks of the worker. */

import type { IThresholds } from '../../../analysis/findings/thresholds';
import type { IFileEntry } from '../../../sources/event-log/log-file';

/** A file or a folder, among the Jupyter server's files or in a store. */
export type FilePlace = { path: string } | { address: string };

/** A log, or an application on a configured History Server. */
export type Origin =
  | (FilePlace & {
      /** Set for one of many logs in the place: its name, and its files. */
      log?: { name: string; files: IFileEntry[]; isInArchive: boolean };
    })
  | { endpointId: string; applicationId: string };

export type Task =
  /** Answered with `ReadState`s of the inspector's data. */
  | { kind: 'inspect'; origin: Origin; attemptId?: string; thresholds: IThresholds }
  /** Answered with one `LogList`. */
  | { kind: 'list'; place: FilePlace }
  /** Answered with one `SurveyResult`. */
  | { kind: 'measure'; origin: Origin; thresholds: IThresholds };

/** The newest log first. */
export type LogList = { origins: Origin[]; problems: string[] } | { fault: string };

export interface IWorkerRequest {
  task: Task;
  baseUrl: string;
  /** What the page itself logs in to the Jupyter server with. */
  headers: Record<string, string>;
}

/** What messages call it. */
export function nameOfOrigin(origin: Origin): string {
  if ('applicationId' in origin) {
    return origin.applicationId;
  }
  return origin.log?.name ?? ('path' in origin ? origin.path : origin.address);
}

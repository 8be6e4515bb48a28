/** Splits the files of a folder into the logs that it may hold, without reading any of them. */

import { findLogs } from './layout';
import { type IFileEntry, nameOf } from './log-file';

export interface ICandidate {
  /** The path of its file or, if it has several parts or is a rolling log, of their folder. */
  path: string;
  files: IFileEntry[];
}

/** The newest first, by the time of their files. */
export function candidatesAmong(files: readonly IFileEntry[]): ICandidate[] {
  const timeOf = (parts: IFileEntry[]): number => parts.at(-1)?.modifiedAt ?? 0;
  return findLogs(files)
    .map(log => log.parts)
    .sort((a, b) => timeOf(b) - timeOf(a))
    .map(parts => ({
      path: pathOf(parts),
      files: parts.map(({ path, size, fault }) => ({ path, size, fault }))
    }));
}

function pathOf([first, ...others]: IFileEntry[]): string {
  const folder = first?.path.slice(0, -nameOf(first).length).replace(/\/$/, '') ?? '';
  const isRolling = /(?:^|\/)eventlog_v2_[^/]*$/.test(folder);
  return folder && (isRolling || others.length) ? folder : (first?.path ?? '');
}

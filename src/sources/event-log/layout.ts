/** Which files make up which log, and in which order. */

import { type IFileEntry, type ILogFile, nameOf } from './log-file';

/** The log of one attempt of an application. */
export interface ILog<File = ILogFile> {
  parts: File[];
  problems: string[];
}

/** The name of a rolling log's part. The group is the part's number. */
export const ROLLING_PART = /^events_(\d+)_/;
const DATABRICKS_PART = /^eventlog(?:-(\d{4}-\d\d-\d\d--\d\d-\d\d))?(?:\.gz)?$/;
/** Folders, checksums, a rolling log's marker, and what file managers and Hadoop leave. */
const NO_LOG = /(?:^|\/)(?:\.[^/]*|appstatus_[^/]*|)$|(?:^|\/)__MACOSX\/|_\$folder\$$/;

/** Any other file is a log by itself, if its content says so. */
export function findLogs<File extends IFileEntry>(files: readonly File[]): ILog<File>[] {
  const groups = new Map<string, File[]>();
  for (const file of files.filter(each => !NO_LOG.test(each.path))) {
    const name = nameOf(file);
    const folder = file.path.slice(0, -name.length);
    // Parts that were copied out of their folders still name their application.
    const series = ROLLING_PART.test(name)
      ? `events ${name.replace(ROLLING_PART, '').split('.')[0]}`
      : undefined;
    const key = `${folder}${series ?? (DATABRICKS_PART.test(name) ? 'eventlog' : name)}`;
    groups
      .set(key, groups.get(key) ?? [])
      .get(key)
      ?.push(file);
  }
  return [...groups.values()].map(parts =>
    parts.every(part => ROLLING_PART.test(nameOf(part))) ? rolling(parts) : dated(parts)
  );
}

function rolling<File extends IFileEntry>(files: File[]): ILog<File> {
  const numberOf = (file: File): number => Number(ROLLING_PART.exec(nameOf(file))?.[1]);
  const isCompact = (file: File): boolean => file.path.endsWith('.compact');
  const sorted = files.toSorted(
    (a, b) =>
      numberOf(a) - numberOf(b) ||
      Number(isCompact(a)) - Number(isCompact(b)) ||
      a.path.length - b.path.length
  );
  // A compacted part stands for all that came before it.
  const compact = sorted.findLast(isCompact);
  const parts = sorted
    .slice(compact ? sorted.indexOf(compact) : 0)
    .filter(
      (file, place, all) => place === 0 || numberOf(file) !== numberOf(all[place - 1] ?? file)
    );
  const problems = parts.flatMap((file, place) => {
    const before = parts[place - 1];
    return file === compact
      ? [COMPACTED]
      : missingParts(before ? numberOf(before) + 1 : 1, numberOf(file) - 1);
  });
  return { parts, problems };
}

const COMPACTED =
  'The log was compacted: the jobs, queries and executors that had ended by then are gone.';

export function missingParts(first: number, last: number): string[] {
  if (first > last) {
    return [];
  }
  return [
    first === last
      ? `Part ${first} of the log is missing.`
      : `Parts ${first} to ${last} of the log are missing.`
  ];
}

/** Databricks' latest part has no date. */
function dated<File extends IFileEntry>(files: File[]): ILog<File> {
  const dateOf = (file: File): string | undefined => DATABRICKS_PART.exec(nameOf(file))?.[1];
  return {
    parts: files.toSorted((a, b) => (dateOf(a) ?? '9999').localeCompare(dateOf(b) ?? '9999')),
    problems: files.every(dateOf)
      ? ['The last part of the log, which is named eventlog, is missing.']
      : []
  };
}

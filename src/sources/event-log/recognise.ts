/** Tells by their content which files are logs, and of which application. */

import { InputError, NotOneApplication } from '../../model/recording/reading';
import { openArchive, type Spool } from './archive';
import { ByteReader, startsWith } from './byte-reader';
import { decoded } from './codecs';
import { findLogs, type ILog } from './layout';
import { type ILogFile, nameOf } from './log-file';

/** A log names an event within this many bytes, even if its first lines are damaged. */
const HEAD = 65_536;
/** The environment comes before the application's start, and can be long. */
const LONG_HEAD = 32 * HEAD;
const SPARKS_EVENT = /"Event"\s*:\s*"(?:SparkListener|DBCEvent|org\.apache\.spark\.)/;
const EVENT_LINE = new RegExp(`^[ \\t\\ufeff]*\\{.*${SPARKS_EVENT.source}`, 'm');
const NAMES_LISTED = 3;
/** Zip, and the forms that are not read: bzip2, xz, 7z and rar. */
const ARCHIVE_MARKS = ['PK\x03\x04', 'BZh', '\xfd7zXZ', '7z\xbc\xaf', 'Rar!'];

interface IHead {
  text: string;
  isArchive: boolean;
  isBroken: boolean;
}

export interface IFound {
  /** One for each attempt. */
  logs: ILog[];
  problems: string[];
}

/** The logs of the one application in a file, a folder's files or an archive. */
export async function recognise(
  files: readonly ILogFile[],
  name: string,
  spool?: Spool
): Promise<IFound> {
  const only = files.length === 1 ? files[0] : undefined;
  const archive = only && (await openArchive(only, spool));
  const candidates =
    only && !archive ? [{ parts: [only], problems: [] }] : findLogs(archive?.files ?? files);
  const found = await ofOneApplication(candidates, name);
  if (found.logs.length > 0) {
    return { ...found, problems: [...(archive?.problems ?? []), ...found.problems] };
  }
  if (only && !archive) {
    throw new InputError(`${name} ${whyNoLog(await headOf(only), only)}`);
  }
  const suspects = candidates.flatMap(each => each.parts);
  const suspect = suspects.find(file => /\.(?:zip|tar|tgz|tar\.gz)$|^event/i.test(nameOf(file)));
  const hint = suspect ? ` Its ${nameOf(suspect)} ${whyNoLog(await headOf(suspect), suspect)}` : '';
  throw new InputError(`${name} holds no Spark event log.${hint}`);
}

async function ofOneApplication(candidates: ILog[], name: string): Promise<IFound> {
  const read: { log: ILog; path: string; isLog: boolean; id?: string }[] = [];
  const ids = new Set<string>();
  for (const log of candidates) {
    const [first] = log.parts;
    const isLog = await holdsEvents(log);
    const head =
      first && isLog && candidates.length > 1 ? await headOf(first, LONG_HEAD) : undefined;
    const id = /"App ID"\s*:\s*"([^"]+)"/.exec(head?.text ?? '')?.[1];
    read.push({ log, path: first?.path ?? '', isLog, id });
    if (id && ids.add(id).size > NAMES_LISTED) {
      break;
    }
  }
  // An attempt that has only just begun, or was not copied, names its application only in its path.
  const lost = read.filter(
    ({ path, id }) => !id && [...ids].some(each => path.split('/').at(-1)?.includes(each))
  );
  const logs = read.filter(each => each.isLog && !lost.includes(each));
  const names = [...new Set(logs.map(({ id, path }) => id ?? path))];
  if (names.length > 1) {
    const listed =
      names.slice(0, NAMES_LISTED).join(', ') + (names.length > NAMES_LISTED ? ' and more' : '');
    throw new NotOneApplication(
      `${name} holds several applications: ${listed}. Open the log of one.`
    );
  }
  return {
    logs: logs.map(each => each.log),
    problems: lost.map(
      ({ path }) => `${path} was left out: it does not have the application's start.`
    )
  };
}

async function holdsEvents({ parts }: ILog): Promise<boolean> {
  for (const part of parts) {
    const { text, isArchive } = await headOf(part);
    if (!isArchive && EVENT_LINE.test(text)) {
      return true;
    }
  }
  return false;
}

async function headOf(file: ILogFile, length = HEAD): Promise<IHead> {
  const reader = new ByteReader(decoded(file.read()));
  const bytes = await reader.peek(length);
  const text = new TextDecoder().decode(bytes);
  const isArchive =
    ARCHIVE_MARKS.some(mark => startsWith(bytes, mark)) || startsWith(bytes.subarray(257), 'ustar');
  const isBroken = text === '' && !(await reader.isAtEnd());
  await reader.close();
  return { text, isArchive, isBroken };
}

function whyNoLog({ text, isArchive, isBroken }: IHead, file: ILogFile): string {
  const content = text.trim();
  if (isArchive) {
    return 'is an archive. Unpack it first.';
  }
  if (isBroken || (content && '{"Event":"SparkListener'.startsWith(content))) {
    return 'is cut off or damaged before its first event.';
  }
  if (nameOf(file).startsWith('appstatus_')) {
    return "only marks a rolling log's state. Open the folder that it is in.";
  }
  if (/^[[{]/.test(content) && SPARKS_EVENT.test(content)) {
    return "has Spark's events, but not one on each line, as a log has.";
  }
  return content ? 'is not a Spark event log.' : 'is empty.';
}

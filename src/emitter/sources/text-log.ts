/** Turns a log that was written for people into records. A stack trace stays with its line. */

import { asObject, asObjects, asText } from '../../model/values/json';
import { parseJsonObject } from '../json';
import type { ILogLine } from './log-lines';

/**
 * The start of a log line in Spark's default pattern, or in vendors' variants with a full date or a
 * thread.
 */
const HEADING =
  /^(\d\d(?:\d\d)?)[/-](\d\d)[/-](\d\d)[ T](\d\d:\d\d:\d\d)(?:[.,](\d{3}))? +(?:\[([^\]]*)\] +)?(TRACE|DEBUG|INFO|WARN|ERROR|FATAL) +(?:\[([^\]]*)\] +)?([^\s:]+)(?: +\[([^\]]*)\])?(?::| -)? ?(.*)$/;

/**
 * `text` must be whole lines, and begins at byte `offset` of its log. Each record gets its own
 * offset.
 */
export function recordsIn(
  text: string,
  offset: number,
  now: number
): (ILogLine & { offset: number })[] {
  const records: (ILogLine & { offset: number })[] = [];
  let at = offset;
  for (const whole of text.match(/[^\n]*\n|[^\n]+/g) ?? []) {
    const line = whole.trimEnd();
    const [last, begun] = [records.at(-1), readHeadedLine(line) ?? readStructuredLine(line, now)];
    if (begun) {
      records.push({ ...begun, offset: at });
    } else if (last?.logger && line) {
      last.message += `\n${line}`;
    } else if (line) {
      const plain = { time: now, level: 'INFO', logger: '', thread: '', message: line };
      const isTrace =
        last && (/^(?:\s|Caused by)/.test(line) || /^Traceback[^]*\n\s.*$/.test(last.message));
      if (isTrace) {
        last.message += `\n${line}`;
      } else {
        records.push({ ...plain, offset: at });
      }
    }
    at += Buffer.byteLength(whole);
  }
  return records;
}

/**
 * Reads a line that matches `HEADING`. The line names no time zone, so this machine's zone is
 * assumed.
 */
function readHeadedLine(line: string): ILogLine | undefined {
  const [
    ,
    year = '',
    month,
    day,
    clock,
    ms = '000',
    early,
    level,
    middle,
    logger = '',
    late,
    message = ''
  ] = HEADING.exec(line) ?? [];
  const time = Date.parse(`${year.padStart(4, '20')}-${month}-${day}T${clock}.${ms}`);
  return level && time
    ? { time, level, logger, thread: early ?? middle ?? late ?? '', message }
    : undefined;
}

/** Reads a line of Spark 4's structured logging. */
function readStructuredLine(line: string, now: number): ILogLine | undefined {
  const fields = line.startsWith('{"ts":') ? parseJsonObject(line) : undefined;
  if (!fields) {
    return undefined;
  }
  const { class: thrown, msg: cause, stacktrace } = asObject(fields.exception);
  const frames = asObjects(stacktrace).map(
    frame =>
      `\tat ${String(frame.class)}.${String(frame.method)}(${String(frame.file)}:${String(frame.line)})`
  );
  const heading = [asText(thrown), asText(cause)].filter(Boolean).join(': ');
  return {
    time: Date.parse(asText(fields.ts) ?? '') || now,
    level: asText(fields.level) ?? 'INFO',
    logger: asText(fields.logger) ?? '',
    thread: '',
    message: [asText(fields.msg), heading, ...frames].filter(Boolean).join('\n')
  };
}

/**
 * Splits the lines of a driver's or an executor's log into records, and filters them, for the log
 * view.
 */

const LEVELS = ['TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR'] as const;
export type LogLevel = (typeof LEVELS)[number];

export interface ILogRecord {
  level: LogLevel;
  /** The message, with its stack trace if it has one. */
  text: string;
}

/** Finds the level in a line of Spark's plain log format, or of its JSON format. */
const LEVEL =
  /^(?:[\d\s/:.,TZ+-]{8,32}|\{.{0,60}?"level": ?")\[?(TRACE|DEBUG|INFO|WARN|ERROR|FATAL)\b/;
const CONTINUATION = /^(?:\s|Caused by: |(?:[\w$]+\.)+[\w$]*(?:Exception|Error)\b)/;
const UNLABELLED_ERROR = /^(?:Exception in thread|Traceback|Error\b|Invalid )/;

/**
 * A line without a level is joined to the record before it if it looks like part of a stack trace.
 */
export function readLogRecords(lines: readonly string[]): ILogRecord[] {
  const records: ILogRecord[] = [];
  for (const line of lines) {
    const named = LEVEL.exec(line)?.[1];
    const last = records.at(-1);
    if (!named && last && CONTINUATION.test(line)) {
      last.text += `\n${line}`;
    } else {
      const isError = named === 'FATAL' || (!named && UNLABELLED_ERROR.test(line));
      const level = LEVELS.find(each => each === named) ?? (isError ? 'ERROR' : 'INFO');
      records.push({ level, text: line });
    }
  }
  return records;
}

/** The records of this level or above that contain the words, in upper or lower case. */
export function filterLog(
  records: readonly ILogRecord[],
  least: LogLevel,
  words: string
): ILogRecord[] {
  const wanted = words.trim().toLowerCase();
  return records.filter(
    ({ level, text }) =>
      LEVELS.indexOf(level) >= LEVELS.indexOf(least) && text.toLowerCase().includes(wanted)
  );
}

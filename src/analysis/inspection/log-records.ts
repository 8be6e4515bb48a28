const LEVELS = ['TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR'] as const;
export type LogLevel = (typeof LEVELS)[number];

export interface ILogRecord {
  level: LogLevel;
  /** With its stack trace. */
  text: string;
}

/** Spark's plain format, and its JSON one. */
const LEVEL =
  /^(?:[\d\s/:.,TZ+-]{8,32}|\{.{0,60}?"level": ?")\[?(TRACE|DEBUG|INFO|WARN|ERROR|FATAL)\b/;
const CONTINUATION = /^(?:\s|Caused by: |(?:[\w$]+\.)+[\w$]*(?:Exception|Error)\b)/;
const UNLABELLED_ERROR = /^(?:Exception in thread|Traceback|Error\b|Invalid )/;

/** A line with no level of its own goes with the record before it, if it looks like a part of one. */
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

/** The records of this level or above that hold the words, in any case. */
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

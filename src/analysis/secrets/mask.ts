/** Spark's own mask goes by four words. What is shown, or saved for a colleague, needs more. */

import { asList, asObject } from '../../model/values/json';
import type { IRecording } from '../../model/recording/recording';
import { TaskTable } from '../../model/application/task-table';

export const MASK = '********';
const SPARKS_MASK = '*********(redacted)';
const WORDS = String.raw`pwd|passwd|passphrase|authorization|credential(?!s?[._]?provider)|(?:account|api|private|shared|encryption|master)[._-]?key|connection[._-]?string|\.sas\.(?!expiry)`;
const SPARKS_WORDS = 'secret|password|token|access[._-]?key';
const SECRET_KEY = new RegExp(`${WORDS}|${SPARKS_WORDS}|[._](?:key|pass|auth)$`, 'i');
const SECRET_VALUE = new RegExp(
  String.raw`://[^/\s:@]*:[^/\s]+@|[?&]sig=|(?:${WORDS})[\w.-]*=`,
  'i'
);

const ANY_WORD = `${WORDS}|${SPARKS_WORDS}`;
/** What leads up to a secret in running text, and then the secret. */
const WITHIN_TEXT = [
  // In a connection string only a semicolon ends a value.
  String.raw`(;\w{0,30}(?:${ANY_WORD})=)(?!\*+\(redacted)[^;\s]+`,
  String.raw`((?:${ANY_WORD})[\w.-]{0,100}["']? ?[=:] ?(["']))(?!\*+\(redacted)[^"'\n]+(?=\2)`,
  String.raw`((?:://[^/\s:@]*:|jdbc:oracle:\w+:\w+/)(?=[^/\s]+@)|\bBearer |\b(?:Basic|Negotiate) (?=[\w.~+/=-]{16})|--(?:password|secret|token) |(?:${ANY_WORD}|[?&]sig)[\w.-]{0,100}["']? ?(?:[=:]|->) ?["']?)(?! ?["']?\*+\(redacted| ?(?:Bearer|Basic|Negotiate) )[^\s@,;&"')]+`
].map(form => new RegExp(form, 'gi'));

/** Every form above has one of these, and most texts have none. */
const HAS_A_WORD = new RegExp(`${ANY_WORD}|@|sig|Bearer |Basic |Negotiate `, 'i');

export function maskSetting(key: string, value: string): string {
  const isWhollySecret =
    (SECRET_KEY.test(key) && !/^(?:true|false|)$/.test(value)) || SECRET_VALUE.test(value);
  return isWhollySecret && value !== SPARKS_MASK ? MASK : maskText(value);
}

export function isSecret(key: string, value: string): boolean {
  return value === SPARKS_MASK || value === MASK || maskSetting(key, value) !== value;
}

export function maskText(text: string): string {
  return HAS_A_WORD.test(text)
    ? WITHIN_TEXT.reduce((masked, form) => masked.replace(form, `$1${MASK}`), text)
    : text;
}

/** Every text in some plain data. */
export function maskTexts<T>(value: T): T {
  if (typeof value !== 'object' || value === null) {
    return typeof value === 'string' ? (maskText(value) as T) : value;
  }
  return Array.isArray(value)
    ? (value.map(maskTexts) as T)
    : (Object.fromEntries(Object.entries(value).map(([key, each]) => [key, maskTexts(each)])) as T);
}

function maskErrors(tasks: TaskTable): TaskTable {
  const packed = tasks.errorMessages.size ? tasks.pack() : undefined;
  return packed
    ? TaskTable.unpack({ ...packed, errorMessages: maskTexts(packed.errorMessages) })
    : tasks;
}

/** Its `model` is as it was: build another from the rows. */
export function withoutSecrets(recording: IRecording): IRecording {
  const mask = ([key, value]: unknown[]): [string, unknown] => [
    String(key),
    typeof value === 'string' ? maskSetting(String(key), value) : value
  ];
  const groups = Object.entries(recording.environment).map(
    ([name, pairs]) =>
      [name, name.endsWith('Properties') ? asList(pairs).map(asList).map(mask) : pairs] as const
  );
  const sql = recording.sql.map(query => {
    const row = maskTexts(query.row);
    if (row.modifiedConfigs) {
      const pairs = Object.entries(asObject(query.row.modifiedConfigs));
      row.modifiedConfigs = Object.fromEntries(pairs.map(mask));
    }
    return { ...query, row };
  });
  const stages = recording.stages.map(({ tasks, ...rest }) => ({
    ...maskTexts(rest),
    tasks: maskErrors(tasks)
  }));
  const { application, jobs, executors, storage } = recording;
  const rows = maskTexts({ application, jobs, executors, storage });
  return { ...recording, ...rows, environment: Object.fromEntries(groups), stages, sql };
}

/** Changes of settings, as the code that makes them. */

import type { ISettingChange } from './rule';

/** SQL settings can change in a running session. All other settings need a new session. */
export function canChangeAtOnce({ key }: ISettingChange): boolean {
  return key.startsWith('spark.sql.');
}

/** The code is the same in Python and in Scala. */
export function asCode({ key, to }: ISettingChange): string {
  return to === undefined
    ? `spark.conf.unset(${JSON.stringify(key)})`
    : `spark.conf.set(${JSON.stringify(key)}, ${JSON.stringify(to)})`;
}

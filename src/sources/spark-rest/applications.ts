/** The applications that a History Server or a driver lists. */

import { asNumber, asObjects, asText, type Json } from '../../model/values/json';
import type { IListedApplication } from '../../model/recording/application-list';
import { InputError } from '../../model/recording/reading';

export function readListed(row: Json): IListedApplication {
  return {
    id: asText(row.id) ?? '',
    name: asText(row.name) ?? '',
    attempts: asObjects(row.attempts).map(attempt => ({
      attemptId: asText(attempt.attemptId),
      user: asText(attempt.sparkUser),
      startTime: asNumber(attempt.startTimeEpoch),
      duration: asNumber(attempt.duration),
      isComplete: attempt.completed === true
    }))
  };
}

/** The attempt that was asked for or, if none was, the newest. `attemptIds` are newest first. */
export function chooseAttempt(
  name: string,
  attemptIds: (string | undefined)[],
  wanted: string | undefined
): string | undefined {
  if (wanted !== undefined && !attemptIds.includes(wanted)) {
    const ids = attemptIds.filter(Boolean).join(', ');
    throw new InputError(`${name} has no attempt ${wanted}.${ids && ` It has ${ids}.`}`);
  }
  return wanted ?? attemptIds[0];
}

export function attemptOf(application: Json, wanted: string | undefined): string | undefined {
  const { id, attempts } = readListed(application);
  return chooseAttempt(
    id,
    attempts.map(each => each.attemptId),
    wanted
  );
}

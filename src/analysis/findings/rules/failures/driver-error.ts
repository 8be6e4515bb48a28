import { jobsOfQuery } from '../../../../model/application/query';
import { asNumber, asText } from '../../../../model/values/json';
import { isCancellation, isSameFailure, rootCause } from '../../../failures/root-cause';
import type { IDriverError, IRuleInput, Rule } from '../../rule';
import { failureCauseOf } from './failed-tasks';
import { adviceFor, knownFailureIn } from './known';

/** The errors that the driver raised itself, and did not just pass on from a failed stage. */
export function driversOwnErrors(input: IRuleInput): IDriverError[] {
  const errors =
    input.driverErrors ??
    input.queries.flatMap(({ row }) => {
      const text = asText(row.errorMessage);
      return text ? { text, sqlId: asNumber(row.id) } : [];
    });
  // A stage can also fail with no task failing, as when its task is too large to send.
  const ofTasks = input.attempts.flatMap(({ record: { failureReason, numFailedTasks } }) =>
    failureReason && (numFailedTasks > 0 || failureCauseOf(failureReason) === 'result')
      ? failureReason
      : []
  );
  return errors.filter(
    ({ text }) => !isCancellation(text) && !ofTasks.some(reason => isSameFailure(reason, text))
  );
}

/** The driver raised an error whose remedy is known. For any other, Spark's words stand alone. */
export const driverError: Rule = input =>
  driversOwnErrors(input).flatMap(({ text, sqlId }) => {
    const known = knownFailureIn(text);
    const cause = rootCause(text);
    return known
      ? {
          severity: mayHaveBeenCaught(sqlId, input) ? 'info' : 'error',
          cause,
          message: cause.replace(/(?<![.…])$/, '.'),
          ...adviceFor(known, text, input, sqlId),
          sqlId
        }
      : [];
  });

/** Programs often try a table or a path, and catch the error. Such a query ran nothing, and more followed. */
function mayHaveBeenCaught(sqlId: number | undefined, { application }: IRuleInput): boolean {
  const query = application.queries.get(sqlId ?? -1);
  if (!query || jobsOfQuery(query).length > 0) {
    return false;
  }
  return [...application.queries.keys()].some(id => id > (sqlId ?? Infinity));
}

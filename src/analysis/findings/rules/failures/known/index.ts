/** The table of known failures. To add one, see CONTRIBUTING.md. */

import { exceptionsIn } from '../../../../failures/exception-chain';
import type { Advice, IRuleInput } from '../../../rule';
import { Tuning } from '../../../tuning';
import { IN_DATA } from './in-data';
import { IN_PYTHON } from './in-python';
import { IN_QUERIES } from './in-queries';
import type { IKnownFailure } from './known-failure';
import { OF_ENVIRONMENT } from './of-environment';
import { OF_LIMITS } from './of-limits';

/** The first that matches counts. */
export const KNOWN_FAILURES = [
  ...OF_LIMITS,
  ...IN_QUERIES,
  ...IN_DATA,
  ...IN_PYTHON,
  ...OF_ENVIRONMENT
];

const FAULTS: Record<IKnownFailure['fault'], string> = {
  code: 'The cause is in the code.',
  data: 'The cause is in the data.',
  setting: 'The cause is a setting.',
  memory: 'The cause is memory.',
  environment: 'The cause is the environment.'
};

export function knownFailureIn(error: string): IKnownFailure | undefined {
  const messages = exceptionsIn(error)
    .map(({ name, message }) => `${name}: ${message}`)
    .join('\n');
  return KNOWN_FAILURES.find(
    ({ text, sign, within }) =>
      (sign ? sign.test(messages) : messages.includes(text)) && (within?.test(error) ?? true)
  );
}

export function adviceFor(
  { fault, remedy }: IKnownFailure,
  error: string,
  input: IRuleInput,
  sqlId: number | undefined
): Advice {
  const tuning = new Tuning(input, input.application.queries.get(sqlId ?? -1));
  const given = typeof remedy === 'string' ? { advice: remedy } : remedy(tuning, error);
  return { ...given, advice: `${FAULTS[fault]} ${given.advice}` };
}

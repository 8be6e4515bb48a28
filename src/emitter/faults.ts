/** Classifies and describes the errors of Node and of Azure's clients. */

import { MASK, maskText } from '../analysis/secrets/mask';
import { asNumber, asObject, asText } from '../model/values/json';

const LONGEST_CAUSE = 300;
const REFUSING_CODES =
  /^(?:Unauthorized|MessagingEntityNotFound|EACCES|EPERM|EROFS|ENOTDIR|EEXIST|ENOENT)/;
const REFUSING_NAMES = /Refusal|CredentialUnavailable|AggregateAuthentication/;

/** An error that retrying cannot fix, such as a wrong key. */
export class Refusal extends Error {
  /**
   * A refusal is recognised by this name and not by `instanceof`, since Azure's bundle has its own
   * copy of the class.
   */
  readonly name = 'Refusal';
}

export function isRefusal(error: unknown): boolean {
  const { name, code, statusCode, message } = asObject(error);
  const status = asNumber(statusCode) ?? 0;
  return (
    (status >= 400 && status < 500 && ![408, 409, 429].includes(status)) ||
    REFUSING_NAMES.test(String(name)) ||
    REFUSING_CODES.test(String(code)) ||
    /invalid_client|unauthorized_client/.test(String(message))
  );
}

/** How long a throttling service has asked us to wait. Zero if it has not asked. */
export function retryAfterMs(error: unknown): number {
  const { response } = error as {
    response?: { headers?: { get(name: string): string | null | undefined } };
  };
  return 1000 * Number(response?.headers?.get('retry-after')) || 0;
}

/** An error as one line, with the secrets masked. */
export function describeError(error: unknown, secrets: readonly string[] = []): string {
  const { message, cause, code, statusCode } = asObject(error);
  const said = asText(asObject(cause).message) || asText(message) || asText(code) || String(error);
  const status = asNumber(statusCode) ? `HTTP ${String(statusCode)}: ` : '';
  const parts = secrets.flatMap(secret =>
    [secret, /SharedAccessKey=([^;]+)/.exec(secret)?.[1] ?? []].flat()
  );
  const hidden = parts.reduce((text, secret) => text.replaceAll(secret, MASK), said);
  return (
    status +
    maskText(hidden.trim().split('\n')[0] ?? '')
      .slice(0, LONGEST_CAUSE)
      .replace(/\.$/, '')
  );
}

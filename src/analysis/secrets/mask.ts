/**
 * Masks secrets in settings and in text. Spark's own mask knows only four words.
 *
 * `sparkwatch/masking.py` applies the same forms in the same steps, and tests hold the two to the
 * same output.
 */

import SECRETS from '../../../sparkwatch/contract/secrets.json';

export const MASK = SECRETS.mask;

const SPARKS_MASK = compile(SECRETS.sparksMask);
const HARMLESS_VALUE = compile(SECRETS.harmlessValue);
const SECRET_KEY = compile(SECRETS.secretKey);
const WHOLLY_SECRET_VALUE = compile(SECRETS.whollySecretValue);
const SIGN_OF_ANY_FORM = compile(SECRETS.signOfAnyForm);
const FORMS = SECRETS.forms.map(form => ({
  lead: compile(form.lead, 'g'),
  secret: compile(form.secret, 'y')
}));

/** A setting's value. It is masked whole if the key or the value shows that it is a secret. */
export function maskSetting(key: string, value: string): string {
  if (HARMLESS_VALUE.test(value) || SPARKS_MASK.test(value)) {
    return value;
  }
  return SECRET_KEY.test(key) || WHOLLY_SECRET_VALUE.test(value) ? MASK : maskText(value);
}

/** Whether the setting holds a secret, or held one that is already masked. */
export function isSecret(key: string, value: string): boolean {
  return SPARKS_MASK.test(value) || value === MASK || maskSetting(key, value) !== value;
}

/** Hides what follows `password=` and its like, and the password in a URL. */
export function maskText(text: string): string {
  if (!SIGN_OF_ANY_FORM.test(text)) {
    return text;
  }
  const masked = maskOnce(text);
  // A character within one secret can end another too early, as the comma does in
  // `token=db://ada:a,b@rest`. With the inner secret masked, the outer one is seen whole.
  return masked === text ? text : maskOnce(masked);
}

/** A copy of some plain data, with every text in it masked. */
export function maskTexts<T>(value: T): T {
  if (typeof value !== 'object' || value === null) {
    return typeof value === 'string' ? (maskText(value) as T) : value;
  }
  return Array.isArray(value)
    ? (value.map(maskTexts) as T)
    : (Object.fromEntries(Object.entries(value).map(([key, each]) => [key, maskTexts(each)])) as T);
}

function maskOnce(text: string): string {
  let masked = '';
  let maskedTo = 0;
  for (const [start, end] of [...findSecrets(text)].sort(([a], [b]) => a - b)) {
    // A secret that touches the previous secret shares its mask.
    if (start > maskedTo) {
      masked += text.slice(maskedTo, start) + MASK;
    }
    maskedTo = Math.max(maskedTo, end);
  }
  return masked + text.slice(maskedTo);
}

/** The end of each secret, by its start. Secrets of different forms can overlap. */
function findSecrets(text: string): Map<number, number> {
  const ends = new Map<number, number>();
  for (const { lead, secret } of FORMS) {
    let scannedTo = 0;
    lead.lastIndex = 0;
    while (lead.test(text)) {
      const start = lead.lastIndex;
      // To scan again within a secret would take quadratic time on `pwd=pwd=pwd=...`.
      if (start < scannedTo || ends.has(start)) {
        continue;
      }
      secret.lastIndex = start;
      if (secret.test(text)) {
        scannedTo = secret.lastIndex;
        if (scannedTo > start && !SPARKS_MASK.test(text.slice(start, scannedTo))) {
          ends.set(start, scannedTo);
        }
      }
    }
  }
  return ends;
}

function compile(pattern: string, flags = ''): RegExp {
  const source = Object.entries(SECRETS.parts).reduceRight(
    (text, [name, part]) => text.replaceAll(`{${name}}`, () => part),
    pattern
  );
  return new RegExp(source, `i${flags}`);
}

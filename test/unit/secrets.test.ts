/** TypeScript's mask. test/python/test_masking.py holds Python's mask to the same cases. */

import { execFileSync } from 'node:child_process';
import path from 'node:path';

import fc from 'fast-check';

import { maskSetting, maskText } from '../../src/analysis/secrets/mask';
import cases from '../support/secrets.json';

const SECRET = 'hunter2hunter2hunter2';

test.each(cases.keys)('%s is masked by its key', key => {
  expect(maskSetting(key, SECRET)).toBe('********');
});

test.each(cases.withinText)('the secret in %s is masked, and the rest stays', form => {
  const ending = `********${form.split('{}')[1]}`;
  expect(maskText(form.replace('{}', SECRET)).slice(-ending.length)).toBe(ending);
  expect(maskSetting('spark.a', form.replace('{}', SECRET))).not.toContain(SECRET);
});

test.each(cases.quoted)('the quoted secret in %s is masked whole', form => {
  expect(maskText(form.replace('{}', SECRET))).not.toContain(SECRET);
});

test.each(Object.entries(cases.harmless))('%s is shown', (key, value) => {
  expect(maskSetting(key, value)).toBe(value);
});

test.each(Object.entries(cases.maskedTexts))('%j is shown as %j', (text, shown) => {
  expect(maskText(text)).toBe(shown);
});

test.each(cases.maskedSettings)('$key=$value is shown as $shown', ({ key, value, shown }) => {
  expect(maskSetting(key, value)).toBe(shown);
});

test.each(cases.harmlessTexts)('%s only resembles a secret, and is shown', text => {
  expect(maskText(text)).toBe(text);
});

test.each(cases.repeatedToBeSlow)('masking takes linear time on %j repeated', piece => {
  const cpuMs = (length: number): number => {
    const text = `token=a ${piece.repeat(length / piece.length)}`;
    const started = process.cpuUsage();
    maskSetting('a', text);
    maskText(text);
    return process.cpuUsage(started).user / 1000;
  };
  // Quadratic time would be 16 times as long. The constant covers the noise in short timings.
  expect(cpuMs(200_000)).toBeLessThan(8 * cpuMs(50_000) + 300);
});

describe('on generated text', () => {
  const RUNS = { seed: 20, numRuns: Number(process.env.SPARKWATCH_TEST_RUNS ?? 5000) };
  const word = fc.constantFrom(
    ...['password', 'PWD', 'client_secret', 'api-key', 'Authorization', '.sas.', '?sig', '.key'],
    ...['token', 'credentials', 'toKen', 'ſecret', 'tokené', 'SECRET']
  );
  const key = fc
    .tuple(
      fc.constantFrom('', ';', '--', ', ', '('),
      word,
      fc.constantFrom('', '=', ':', ': ', ' -> ', '": "', "='", ' ', " '")
    )
    .map(parts => parts.join(''));
  const punctuation = fc.constantFrom(
    ...['://', 'https://ada:', 'jdbc:oracle:thin:ada/', 'Bearer ', 'Basic ', '*********(redacted)'],
    ...['a', 'true', '0123456789abcdef', "')", ...'@,;&()"\'`/\\:=- \t\n\r'],
    // The two languages disagree on whether these are white space.
    ...'\x1c\x85\xa0\u2028\ufeff'
  );
  const text = fc
    .array(fc.oneof(key, punctuation, punctuation, fc.string({ unit: 'binary', maxLength: 2 })), {
      maxLength: 12,
      size: 'max'
    })
    .map(parts => parts.join(''));

  test('Python and TypeScript give the same output', () => {
    const settings = fc.sample(fc.tuple(fc.oneof(fc.constant('a'), text), text), RUNS);
    const program = [
      'import json, sys',
      'from sparkwatch.masking import mask_text, mask_value',
      'settings = json.load(sys.stdin.buffer)',
      'print(json.dumps([[value, mask_text(value), mask_value(key, value)] for key, value in settings]))'
    ].join('\n');
    // The mask needs only the standard library, so any Python can run it.
    const ofPython = execFileSync(process.env.PYTHON ?? 'python3', ['-c', program], {
      cwd: path.join(__dirname, '../..'),
      input: JSON.stringify(settings),
      encoding: 'utf8',
      maxBuffer: Infinity
    });
    const ours = settings.map(([name, value]) => [
      value,
      maskText(value),
      maskSetting(name, value)
    ]);
    expect(ours).toEqual(JSON.parse(ofPython));
    expect(ours.filter(([value, masked]) => value !== masked).length).toBeGreaterThan(
      RUNS.numRuns / 4
    );
  });

  test('a secret is masked whatever stands before and after it', () => {
    const form = fc.constantFrom(...cases.withinText, ...cases.quoted);
    fc.assert(
      fc.property(text, form, text, (before, planted, after) => {
        const line = `${before} ${planted.replace('{}', SECRET)} ${after}`;
        expect(maskText(line)).not.toContain(SECRET);
      }),
      RUNS
    );
  });

  test('the page changes nothing in a text that the gateway has masked', () => {
    fc.assert(
      fc.property(text.map(maskText), masked => {
        expect(maskText(masked)).toBe(masked);
      }),
      RUNS
    );
  });
});

import zlib from 'node:zlib';

import fc from 'fast-check';
import { zipSync } from 'fflate';

import { summarizeApplication } from '../../src/analysis/application/application-summary';
import { DEFAULT_THRESHOLDS } from '../../src/analysis/findings/thresholds';
import { reportText } from '../../src/hosts/cli/commands/report/text';
import { InputError } from '../../src/model/recording/reading';
import { decoded } from '../../src/sources/event-log/codecs';
import { readLog } from '../../src/sources/event-log/read-log';
import { TaskMatcher } from '../../src/sources/event-log/task-matcher';
import { bytesOf, fileOf, reportOf, type Row } from '../support/logs';

const RUNS = { seed: 20, numRuns: Number(process.env.SPARKWATCH_TEST_RUNS ?? 12) };
const FORMS: [string, () => Uint8Array][] = [
  ['plain', () => bytesOf('healthy-3.5')],
  ['zstd', () => bytesOf('failures-4')],
  ['lz4', () => bytesOf('slow-executor')],
  ['lzf', () => bytesOf('failures-3.5')],
  ['snappy', () => bytesOf('spill')],
  ['gzip', () => zlib.gzipSync(bytesOf('speculation'))],
  ['zip', () => zipSync({ 'app.snappy': bytesOf('spill') })],
  ['UTF-16', () => Buffer.from(`\ufeff${bytesOf('speculation')}`, 'utf16le')]
];
const chunkSizes = fc.tuple(
  fc.integer({ min: 1, max: 30 }),
  fc.integer({ min: 1, max: 30 }),
  fc.integer({ min: 500, max: 20_000 })
);
const share = fc.nat({ max: 999_999 }).map(millionths => millionths / 1e6);
const anywhere = fc.noBias(share);

/** The report, or the message that it is refused with. Anything else that is thrown fails the test. */
async function outcome(bytes: Uint8Array, sizes?: number[]): Promise<Row> {
  try {
    const recording = await readLog([fileOf('log', bytes, sizes)], 'it');
    return {
      ...reportOf(recording),
      text: reportText(summarizeApplication(recording, DEFAULT_THRESHOLDS))
    };
  } catch (error) {
    if (error instanceof InputError) {
      return { refusal: error.message };
    }
    throw error;
  }
}

async function textOf(bytes: Uint8Array): Promise<string> {
  const chunks: Buffer[] = [];
  try {
    for await (const chunk of decoded(fileOf('', bytes).read())) {
      chunks.push(Buffer.from(chunk));
    }
  } catch (error) {
    expect(error).toHaveProperty('fault');
  }
  return Buffer.concat(chunks).toString('latin1');
}

jest.setTimeout(600_000);

describe.each(FORMS)('a log as %s', (form, make) => {
  let bytes: Uint8Array;
  beforeAll(() => void (bytes = make()));

  test('that is cut off anywhere says so, in whatever chunks it comes', () =>
    fc.assert(
      fc.asyncProperty(anywhere, chunkSizes, async (kept, sizes) => {
        const cut = bytes.subarray(0, Math.floor(kept * bytes.length));
        const result = await outcome(cut);
        expect(await outcome(cut, sizes)).toEqual(result);
        expect(result.refusal ?? result.problems.join()).toMatch(
          /cut off|is empty|holds no Spark event log/
        );
      }),
      RUNS
    ));

  if (form !== 'zip') {
    test('that is cut off gives the text before the cut, but for the block that it is in', async () => {
      const whole = await textOf(bytes);
      await fc.assert(
        fc.asyncProperty(anywhere, async kept => {
          const end = 8 + Math.floor(kept * bytes.length);
          const [shorter, text] = [
            await textOf(bytes.subarray(0, Math.max(end - 33_000, 8))),
            await textOf(bytes.subarray(0, end))
          ];
          expect(whole.startsWith(text)).toBe(true);
          expect(text.length > shorter.length || end < 33_000).toBe(true);
        }),
        RUNS
      );
    });
  }

  test('with damaged bytes is read or refused, in whatever chunks it comes', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(anywhere, fc.nat(255)), { minLength: 1, maxLength: 6 }),
        chunkSizes,
        async (changes, sizes) => {
          const damaged = Uint8Array.from(bytes);
          changes.forEach(([where, value]) => (damaged[Math.floor(where * bytes.length)] = value));
          expect(await outcome(damaged, sizes)).toEqual(await outcome(damaged));
        }
      ),
      RUNS
    ));
});

describe('events', () => {
  afterEach(() => jest.restoreAllMocks());
  const odd = fc.constantFrom(
    'null',
    '-1',
    '1e400',
    '1.5',
    '4294967296000',
    '"x"',
    '[]',
    '{}',
    '[null]',
    'true',
    '"__proto__"'
  );

  test.each(['io-3.5', 'healthy-3.5'])(
    'of %s with odd values break nothing, and matching tasks by their bytes changes nothing',
    name => {
      const lines = bytesOf(name).toString().split('\n');
      return fc.assert(
        fc.asyncProperty(
          fc.array(fc.tuple(anywhere, anywhere, odd), { minLength: 20, maxLength: 60 }),
          async changes => {
            const changed = [...lines];
            for (const [line, place, value] of changes) {
              const at = Math.floor(line * lines.length);
              const values = [
                ...changed[at].matchAll(/(?<=":)(?:-?\d+|"[^"\\]*"|true|false)(?=[,}])/g)
              ];
              const chosen = values[Math.floor(place ** 3 * values.length)];
              changed[at] = chosen
                ? changed[at].slice(0, chosen.index) +
                  value +
                  changed[at].slice(chosen.index + chosen[0].length)
                : '';
            }
            const bytes = Buffer.from(changed.join('\n'));
            const match = jest.spyOn(TaskMatcher.prototype, 'match');
            const matched = await outcome(bytes);
            expect(
              matched.refusal || match.mock.results.some(result => result.value > 0)
            ).toBeTruthy();
            match.mockReturnValue(-1);
            expect(await outcome(bytes)).toEqual(matched);
            match.mockRestore();
          }
        ),
        { ...RUNS, endOnFailure: true }
      );
    }
  );
});

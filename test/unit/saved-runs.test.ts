import fc from 'fast-check';

import { describeChange } from '../../src/analysis/compare/change';
import { digestOf } from '../../src/analysis/digest';
import { FINDING_KINDS } from '../../src/analysis/findings/kinds';
import { configurationsOf } from '../../src/analysis/saved-runs/configurations';
import {
  asMetadata,
  describeLatestChange,
  mutedKindsIn,
  type IPastRun,
  pastRunOf,
  readHistory,
  withRun
} from '../../src/analysis/saved-runs/history';
import { mimeBundleOf, readSavedRun, savedRunOf } from '../../src/analysis/saved-runs/saved-run';
import type { IRunSummary } from '../../src/analysis/run/run-summary';
import { partsFrom } from '../../src/model/time-account';

const PARTITIONS = 'spark.sql.shuffle.partitions';
const TIME = { totalMs: 5000, parts: partsFrom(part => (part === 'tasks' ? 5000 : 0)) };

function summaryWith(text: string, settings: object = {}): IRunSummary {
  return {
    run: { id: 'run', startedAt: 1000 },
    state: 'failed',
    elapsedMs: 5000,
    time: TIME,
    taskTime: { byWork: [{ work: text, ms: 5000 }] },
    jobIds: [0],
    progress: { done: 3 },
    failure: { cause: text },
    findings: FINDING_KINDS.map(kind => ({
      kind,
      severity: 'warning',
      message: text,
      advice: text
    })),
    parts: [{ settings }]
  } as unknown as IRunSummary;
}

const past = (
  runId: string,
  ms: number,
  partitions?: string,
  kinds: IPastRun['kinds'] = []
): IPastRun => ({
  runId,
  code: digestOf('work'),
  ms,
  kinds,
  settings: partitions ? { [PARTITIONS]: partitions } : {}
});

/** As the first release writes them. They must open whole in every later one. */
const FORMAT_1 = {
  summary: {
    format: 1,
    runId: 'a',
    state: 'succeeded',
    endedAt: 1797727466265,
    ms: 5000,
    jobs: 2,
    tasks: 16,
    change: '2.4× faster',
    failure: 'ValueError',
    findings: [{ kind: 'spill', severity: 'info', message: 'It spilled.', advice: 'Do less.' }]
  },
  history: {
    format: 1,
    runs: [
      { runId: 'a', code: '5a1f0c3e', ms: 5000, kinds: ['spill'], settings: { [PARTITIONS]: '16' } }
    ]
  }
};

test('format 1 opens whole, and a later one is neither shown nor overwritten', () => {
  expect(readSavedRun(FORMAT_1.summary)).toEqual(FORMAT_1.summary);
  expect(readHistory(FORMAT_1.history)).toEqual(FORMAT_1.history.runs);
  expect(readSavedRun({ format: 2 })).toEqual({ fault: expect.stringContaining('newer') });
  expect(readHistory({ format: 2, runs: [] })).toBeUndefined();
});

test("a run's time account is saved, and one that does not add up is not shown", () => {
  const stored = JSON.parse(
    JSON.stringify(savedRunOf(summaryWith('the join on product'), undefined))
  );
  expect(readSavedRun(stored)).toMatchObject({
    format: 1,
    time: TIME,
    largest: '5 of 5 s in the join on product'
  });
  expect(readSavedRun({ ...stored, time: { ...TIME, totalMs: 1 } })).toMatchObject({
    time: undefined
  });
});

test('what is muted for a cell is kept beside its runs', () => {
  const metadata = asMetadata(readHistory(FORMAT_1.history)!, ['row-explosion']);
  expect([mutedKindsIn(metadata), mutedKindsIn(FORMAT_1.history)]).toEqual([['row-explosion'], []]);
  expect(metadata).toMatchObject(FORMAT_1.history);
});

test('whatever a notebook holds in their place gives a summary or a note', () => {
  const fields = fc.dictionary(
    fc.constantFrom(...Object.keys(FORMAT_1.summary), 'runs', 'time', 'largest'),
    fc.jsonValue()
  );
  fc.assert(
    fc.property(fields, changed => {
      const stored = readSavedRun({ ...FORMAT_1.summary, ...changed });
      expect('fault' in stored || mimeBundleOf(stored)['text/plain']).toBeTruthy();
      expect(() => readHistory({ ...FORMAT_1.history, ...changed })).not.toThrow();
    }),
    { seed: 1 }
  );
});

test.each(['<', '"', '\u0001', '語', '😀'])('a run of endless %j stays under 50 KB', character => {
  const text = character.repeat(100_000);
  const settings = Object.fromEntries(
    Array.from({ length: 500 }, (_, n) => [`spark.sql.${'k'.repeat(66)}${n}`, 'v'.repeat(30)])
  );
  const run = pastRunOf(summaryWith(text, settings), text);
  const history = [...'abcdefghij'].reduce<IPastRun[]>(
    (all, runId) => withRun(all, { ...run, runId, settings: { ...run.settings, runId } }),
    []
  );
  const saved = JSON.stringify(
    [mimeBundleOf(savedRunOf(summaryWith(text), text)), asMetadata(history)],
    null,
    4
  );
  expect(Buffer.byteLength(saved)).toBeLessThan(50_000);
});

test('no secret and no markup is kept', () => {
  const text =
    '<b>jdbc://ada:hunter2@db?password=hunter2&sig=hunter2 "token": "hunter2" Bearer hunter2';
  const settings = {
    'spark.sql.catalog.mine.token': 'hunter2',
    'spark.sql.mine.apiKey': 'hunter2',
    'spark.sql.mine.password': 'hunter2',
    'spark.executorEnv.A': 'hunter2',
    'spark.master': 'spark://hunter2:7077'
  };
  const bundle = mimeBundleOf(savedRunOf(summaryWith(text), undefined));
  expect(JSON.stringify([bundle, pastRunOf(summaryWith('', settings), 'hunter2')])).not.toContain(
    'hunter2'
  );
  expect(bundle['text/html']).not.toContain('<b>');
});

test('a run is told against the one before, with the default of a setting that was not set', () => {
  const history = withRun([past('a', 12_000, undefined, ['spill'])], past('b', 5000, '16'));
  expect(describeLatestChange(history, 'b', '3.5.1')).toBe(
    `2.4× faster (12 s to 5 s), spill gone; ${PARTITIONS} went from 200 to 16`
  );
  expect(describeLatestChange(history, 'b', '3.5.1', ['spill'])).not.toContain('spill');
  expect(
    describeLatestChange(withRun(history, { ...past('c', 5200, '16'), code: '' }), 'c', '3.5.1')
  ).toBe('About as fast (5 s to 5.2 s); the code changed');
});

test('among many settings, those that advice names are kept', () => {
  const many = Object.fromEntries([...Array(40).keys()].map(n => [`spark.sql.a${n}`, '1']));
  const { settings } = pastRunOf(summaryWith('', { ...many, [PARTITIONS]: '16' }), '');
  expect(settings[PARTITIONS]).toBe('16');
});

test('each configuration keeps its latest time, however often another is run', () => {
  const runs = [
    past('a', 9000),
    past('b', 3000, '16'),
    ...[...'cdefghij'].map(id => past(id, 4000, '64'))
  ];
  const all = configurationsOf([{ label: 'Cell', source: 'work', runs: runs.reduce(withRun, []) }]);
  expect(all.map(each => [each.settings[PARTITIONS], each.times[0].ms, each.isBest])).toEqual([
    [undefined, 9000, false],
    ['16', 3000, true],
    ['64', 4000, false]
  ]);
});

test('of configurations that are about as fast, none is the fastest', () => {
  const runs = [past('a', 28_000), past('b', 30_000, '16')].reduce(withRun, []);
  const all = configurationsOf([{ label: 'Cell', source: 'work', runs }]);
  expect(all.map(each => each.isBest)).toEqual([false, false]);
});

test('a change names advised settings first, and no value that would fill the line', () => {
  const run = { ms: 1000, kinds: [] };
  const changes = [
    { key: 'spark.a', from: 'x'.repeat(900), to: 'y' },
    { key: 'spark.b', from: '1', to: '2' },
    { key: PARTITIONS, from: '200', to: '4' }
  ];
  expect(describeChange(run, run, changes)).toBe(
    `About as fast (1 s to 1 s); ${PARTITIONS} went from 200 to 4, spark.b went from 1 to 2, spark.a changed`
  );
});

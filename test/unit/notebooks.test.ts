import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import { compareNotebooks } from '../../src/analysis/notebooks/comparison';
import { kindsOf, readNotebook, sparkCellsOf } from '../../src/analysis/notebooks/saved-notebook';
import { RUN_MIME_TYPE } from '../../src/analysis/saved-runs/saved-run';
import { regressionsIn } from '../../src/hosts/cli/commands/compare/regressions';
import { compareSavedNotebooks } from '../../src/hosts/cli/commands/compare/notebooks';
import { notebookText } from '../../src/hosts/cli/commands/report/notebook';
import { notebookAt } from '../../src/hosts/cli/input/notebook';
import type { IStep } from '../../src/model/kernel/code';
import { packRun, unpackRun } from '../../src/model/recording/packed-runs';
import type { Row } from '../support/logs';

const TOUR = fs.readFileSync(path.join(__dirname, '../../examples/tour.ipynb'), 'utf8');

function cell(id: string | undefined, source: string, ms?: number, fields: Row = {}): Row {
  const run = { format: 1, state: 'succeeded', endedAt: 0, ms, jobs: 1, tasks: 1, ...fields };
  const outputs = ms === undefined ? [] : [{ data: { [RUN_MIME_TYPE]: run } }];
  return { cell_type: 'code', id, source: [source], outputs };
}

const notebook = (...cells: Row[]) => readNotebook('job.ipynb', { cells });

describe('a notebook file', () => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'sparkwatch-test-'));
  afterAll(() => fs.rmSync(folder, { recursive: true }));
  const read = (content: string | Buffer, name = 'saved.ipynb') => {
    fs.writeFileSync(path.join(folder, name), content);
    return notebookAt(path.join(folder, name));
  };

  it("gives the summaries that the extension saved, with each finding's line", async () => {
    expect(notebookText((await read(TOUR))!).replace(/\s+/g, ' ')).toMatch(
      /row-explosion \(warning\): The join on country .*? See cell no\. 10, line 5\./
    );
  });

  it.each([
    [
      'a byte-order mark and CRLF',
      Buffer.from(`\ufeff${TOUR.replaceAll('\n', '\r\n')}`),
      'saved.ipynb'
    ],
    ['UTF-16', Buffer.from(`\ufeff${TOUR}`, 'utf16le'), 'saved.ipynb'],
    ['capitals in its name', TOUR, 'SAVED.IPYNB']
  ])('reads the same with %s', async (_, content, name) => {
    expect((await read(content, name))?.cells).toEqual((await read(TOUR))?.cells);
  });

  it.each([
    ['', 'it is empty'],
    [TOUR.slice(0, 900), 'it is cut off'],
    [`{\n<<<<<<< HEAD\n${TOUR}`, 'merge conflict'],
    ['[1]', 'not a notebook'],
    ['{"worksheets": []}', 'IPython 2'],
    ['{"cells": [null, {"cell_type": "code"}]}', 'SPARKWATCH_DISPLAY=always']
  ])('is refused with the cause (%#)', async (content, cause) => {
    await expect(read(content)).rejects.toThrow(cause);
  });

  it('names each cell whose summary is missing, damaged or incomplete', () => {
    const live = { metadata: { sparkwatch: {} }, data: { 'text/plain': ['Spark running'] } };
    const blank = { ...live, data: { 'text/plain': '' } };
    const { problems } = notebook(
      cell('a', 'a', 5, { problem: 'The UI is off.' }),
      cell('b', 'b', 5, { format: 2 }),
      { ...cell('c', 'c'), outputs: [live] },
      { ...cell('d', 'd'), outputs: [blank] }
    );
    expect(problems).toEqual([
      'Cell no. 1: The UI is off.',
      expect.stringMatching(/^Cell no. 2: A newer Sparkwatch/),
      expect.stringMatching(/^Cell no. 3: .*not followed to its end/)
    ]);
  });

  it('counts the kinds for which a summary had no room', () => {
    const fields = { findings: [{ kind: 'spill' }], moreKinds: ['small-files', 'unknown'] };
    const [{ run }] = sparkCellsOf(notebook(cell('a', 'a', 5, fields)));
    expect(kindsOf(run)).toEqual(['spill', 'small-files']);
  });
});

describe('two runs of a notebook', () => {
  const timesOf = (before: Row[], after: Row[]) =>
    compareNotebooks(notebook(...before), notebook(...after)).cells.map(each => [
      each.before?.ms,
      each.after?.ms
    ]);

  it('are paired by their code, then by id, and then by likeness, with the largest loss first', () => {
    const before = [
      cell('1', 'orders.count()', 1000),
      cell('2', 'orders.count()', 2000),
      cell('3', 'rewritten()', 3000),
      cell(undefined, 'orders.where(day == 1).write.parquet(out)', 4000),
      cell('5', 'removed()', 5000)
    ];
    const after = [
      cell('1', 'day = 2'),
      cell('x', 'orders.count()  \r\n', 1100),
      cell('y', 'orders.count()', 9000),
      cell('3', 'something.quite.other', 3300),
      cell(undefined, 'orders.where(day == 2).write.parquet(out)', 4200),
      cell('z', 'added()', 50)
    ];
    expect(timesOf(before, after)).toEqual([
      [2000, 9000],
      [3000, 3300],
      [4000, 4200],
      [1000, 1100],
      [undefined, 50],
      [5000, undefined]
    ]);
  });

  it.each([
    [10_000, 15_000, {}, ['Cell no. 1 is slower: 10 s to 15 s.']],
    [10_000, 14_000, {}, []],
    [200, 900, {}, []],
    [10_000, 60_000, { state: 'failed' }, []],
    [10_000, 10_000, { findings: [{ kind: 'spill' }] }, ['Cell no. 1 has a new finding: spill.']]
  ])('fail or pass from %d to %d ms with %j', (from, to, fields, expected) => {
    const { outcomes } = compareSavedNotebooks(
      notebook(cell('a', 'a', from)),
      notebook(cell('a', 'a', to, fields))
    );
    expect(regressionsIn(outcomes, ['slower', 'spill'], 1.5)).toEqual(expected);
  });
});

it("a run's steps come through JSON, also a loop's step that builds on itself", () => {
  const place = { line: 2, cellId: 'a' };
  const step: IStep = {
    place,
    method: 'union',
    words: new Set(['day']),
    lacksWords: false,
    parents: [],
    variables: []
  };
  step.parents.push(step);
  const code = { actions: [undefined, step], periods: [{ from: 1, to: Infinity, action: 1 }] };
  const packed = packRun({ run: { id: 'r', code } as never, jobIds: [3], clockOffset: 0 });
  const { run } = unpackRun(JSON.parse(JSON.stringify(packed)));
  expect(run.code?.actions).toEqual(code.actions);
  expect(run.code?.periods[0].to).toBeGreaterThan(Date.now());
});

import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';

import { describeSamples, flameOf, samplesIn } from '../../src/analysis/profile/profile';
import type { IThread } from '../../src/model/kernel/session-details';
import { ROOT } from '../support/processes';
import { RECORDED_SPARKS } from '../support/recorded-cells';

const PYTHON_WORDS = 'in your Python function tidy';

describe.each(RECORDED_SPARKS)('thread dumps of Spark %s', version => {
  const file = path.join(ROOT, `test/recordings/threads/spark-${version}.json.br`);
  const dumps: Record<string, IThread[][]> = JSON.parse(
    zlib.brotliDecompressSync(fs.readFileSync(file)).toString()
  );
  const taskOf = (work: string) => {
    const [, stageId, taskId] = /stage (\d+)\.0 \(TID (\d+)/.exec(
      dumps[work][0].map(each => each.name).join()
    )!;
    return { stageId: Number(stageId), taskId: Number(taskId) };
  };
  const samplesOf = (work: string, target = taskOf(work)) =>
    dumps[work].flatMap(threads => samplesIn(threads, target));

  test.each([
    ['regex', 'in a regular expression'],
    ['hash', 'computing hashes or ciphers'],
    ['json', 'parsing or writing JSON'],
    ['python', PYTHON_WORDS],
    ['jdbcWait', 'waiting for the JDBC server']
  ])('of %s say "%s"', (work, words) => {
    expect(samplesOf(work)).toHaveLength(dumps[work].length);
    expect(describeSamples(samplesOf(work), PYTHON_WORDS)).toMatch(
      new RegExp(`^(?:[6-9]|10)0% ${words}`)
    );
  });

  test("leave out another stage's and another task's threads", () => {
    const { stageId, taskId } = taskOf('regex');
    expect(samplesOf('regex', { stageId: stageId + 1, taskId })).toEqual([]);
    expect(samplesOf('regex', { stageId, taskId: taskId + 1 })).toEqual([]);
  });

  test('leave out the thread of a task that has ended', () => {
    expect(dumps.ended[0].length).toBeGreaterThan(0);
    expect(samplesOf('ended', { stageId: 0, taskId: 0 })).toEqual([]);
  });

  test('have shares that add up to 100%', () => {
    const samples = [...samplesOf('python').slice(0, 5), ...samplesOf('jdbcWait').slice(0, 3)];
    expect(describeSamples(samples, PYTHON_WORDS)).toBe(
      `63% ${PYTHON_WORDS}, and 37% waiting for the JDBC server.`
    );
  });

  test('name a frame that holds a lock by its method, and not by the lock', () => {
    const names = flameOf(samplesOf('jdbcWait'), PYTHON_WORDS).map(box => box.name);
    expect(names).toContainEqual(expect.stringMatching(/^EmbedResultSet\./));
    expect(names.filter(name => name.includes('@'))).toEqual([]);
  });

  test('make a flame graph whose top row is whole, with each box below its caller', () => {
    const boxes = flameOf(
      [...samplesOf('regex'), ...samplesOf('json'), ...samplesOf('python')],
      PYTHON_WORDS
    );
    const top = boxes.filter(box => box.depth === 0);
    expect(top.reduce((sum, box) => sum + box.to - box.from, 0)).toBeCloseTo(1);
    for (const { depth, from, to } of boxes.filter(box => box.depth > 0)) {
      const middle = (from + to) / 2;
      expect(
        boxes.filter(box => box.depth === depth - 1 && box.from < middle && middle < box.to)
      ).toHaveLength(1);
    }
    expect(boxes.map(box => box.name)).toContain('Matcher.find');
  });
});

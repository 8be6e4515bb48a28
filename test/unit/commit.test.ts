/** Writes of Spark 3.5 to MinIO, through S3A. docs/performance.md has what each remedy gained there. */

import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';

import { diagnose } from '../../src/analysis/application/application-summary';
import { DEFAULT_THRESHOLDS } from '../../src/analysis/findings/thresholds';
import { wholeScope } from '../../src/analysis/scope/scope';
import { readLog } from '../../src/sources/event-log/read-log';
import { fileOf } from '../support/logs';
import { ROOT } from '../support/processes';

async function commitsIn(name: string) {
  const packed = fs.readFileSync(path.join(ROOT, `test/recordings/object-store/${name}.log.br`));
  const log = await readLog([fileOf('log', zlib.brotliDecompressSync(packed), [1 << 22])], 'log');
  return diagnose(wholeScope(log), DEFAULT_THRESHOLDS)
    .findings.filter(each => each.kind === 'slow-commit')
    .map(each => [each.severity, each.advice]);
}

it('advises a committer that copies nothing for 24 files of 50 MB', async () => {
  expect(await commitsIn('large-files')).toEqual([
    ['warning', expect.stringContaining('magic committer')]
  ]);
});

it("advises Spark's writer in place of Hive's, and no committer for 150 small files", async () => {
  expect(await commitsIn('small-files')).toEqual([
    ['warning', expect.stringContaining('USING parquet')],
    ['info', expect.stringContaining('nothing that would shorten it')]
  ]);
});

import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import { test } from '@playwright/test';

import { BIN, largeLog } from './large-log';
import { ONLY, ROUNDS } from './options';
import { median, withSpread } from './report';

const PARSE_EACH_LINE = `require('readline')
  .createInterface({ input: fs.createReadStream(process.argv[1], { highWaterMark: 1 << 20 }) })
  .on('line', line => JSON.parse(line))`;

type JobTimes = Record<'with' | 'without', number[]>;

function inScratch<T>(use: (folder: string) => T): T {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'sparkwatch-bench-'));
  try {
    return use(folder);
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

function timed(command: string, args: string[], cwd?: string): number {
  const start = performance.now();
  execFileSync(command, args, { cwd, stdio: 'ignore' });
  return performance.now() - start;
}

function emitMs(log: string): number {
  return inScratch(folder => {
    const keys = ['s Out', '.Out.type File', '.Out.uri out'];
    fs.writeFileSync(
      path.join(folder, 'conf'),
      keys.map(key => `spark.synapse.diagnostic.emitter${key}\n`).join('')
    );
    return timed(
      path.join(BIN, 'sparkwatch'),
      ['emit', log, '--conf', 'conf', '--state', 'state'],
      folder
    );
  });
}

function jobsMs(): JobTimes {
  return inScratch(folder => {
    const args = [path.join(__dirname, 'emitted_job.py'), folder];
    const env = { ...process.env, SPARK_LOCAL_IP: '127.0.0.1' };
    return JSON.parse(
      execFileSync(path.join(BIN, 'python'), args, {
        env,
        stdio: ['ignore', 'pipe', 'ignore']
      }).toString()
    );
  });
}

function row(title: string, ours: number[], theirs: number[], rival: string, most: number): string {
  const ratios = ours.map((value, place) => value / (theirs[place] ?? NaN));
  const verdict = `≤ ${most}: ${median(ratios) <= most ? 'met' : 'missed'}`;
  return `| ${title} | ${withSpread(ours)} | ${withSpread(theirs)} | ${withSpread(ratios)} × ${rival} | ${verdict} |`;
}

test('The emitter, beside parsing and beside none', () => {
  test.skip(ONLY !== undefined && !ONLY.includes('emitter'));
  const log = largeLog();
  const [emitted, parsed]: [number[], number[]] = [[], []];
  const jobs: JobTimes = { with: [], without: [] };
  for (let round = 0; round < ROUNDS; round++) {
    for (let repeat = 0; repeat < 3; repeat++) {
      parsed.push(timed(process.execPath, ['-e', PARSE_EACH_LINE, log]));
      emitted.push(emitMs(log));
    }
    const times = jobsMs();
    jobs.with.push(...times.with);
    jobs.without.push(...times.without);
  }
  const rows = [
    '| | sparkwatch | Against | Ratio | Target |\n| --- | --- | --- | --- | --- |',
    row('A log to a folder (ms)', emitted, parsed, '`JSON.parse`', 1.5),
    row('10,000 empty tasks (ms)', jobs.with, jobs.without, 'no emitter', 1.05)
  ];
  console.log(`\n${rows.join('\n')}`);
});

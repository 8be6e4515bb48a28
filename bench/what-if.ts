import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import { test } from '@playwright/test';

import { logOf } from '../test/support/logs';
import { BIN } from './large-log';
import { ONLY } from './options';

function whatIf(
  log: string,
  slots: number
): { predictedMs: number; recordedMs: number; rangeMs: [number, number] } {
  const args = ['what-if', log, '--slots', `${slots}`, '--json'];
  return JSON.parse(execFileSync(path.join(BIN, 'sparkwatch'), args).toString());
}

function sqlLog(root: string, cores: number): string {
  const folder = fs.mkdtempSync(path.join(root, 'log'));
  const args = [path.join(__dirname, 'sql_log.py'), folder, `${cores}`];
  const env = { ...process.env, SPARK_LOCAL_IP: '127.0.0.1' };
  execFileSync(path.join(BIN, 'python'), args, { env, stdio: 'ignore' });
  return folder;
}

/** `logs` are by their number of cores. */
function errors(title: string, logs: Map<number, string>, from: number): string {
  const cells = [...logs]
    .filter(([slots]) => slots !== from)
    .map(([slots, log]) => {
      const { predictedMs, rangeMs } = whatIf(logs.get(from) ?? '', slots);
      const { recordedMs } = whatIf(log, slots);
      const error = predictedMs / recordedMs - 1;
      const isWithin = rangeMs[0] <= recordedMs && recordedMs <= rangeMs[1];
      const [least, most, truly] = [...rangeMs, recordedMs].map(ms => (ms / 1000).toFixed(0));
      return `${error > 0 ? '+' : ''}${Math.round(100 * error)}% on ${slots} (${truly} s, ${isWithin ? 'within' : 'OUTSIDE'} ${least}–${most} s)`;
    });
  return `| ${title} | ${from} | ${cells.join(', ')} |`;
}

test("The error of what-if's predictions", () => {
  test.skip(ONLY !== undefined && !ONLY.includes('what-if'));
  const root = fs.mkdtempSync(path.join(os.tmpdir(), 'sparkwatch-bench-'));
  try {
    const sleeps = new Map([1, 2, 4, 8].map(n => [n, logOf(`what-if-${n}`)]));
    const sql = new Map([1, 2].map(cores => [cores, sqlLog(root, cores)]));
    const rows = [
      '| Workload | Recorded on | Error, by cores |\n| --- | --- | --- |',
      ...[2, 4].map(from => errors('Sleeping tasks', sleeps, from)),
      ...[1, 2].map(from => errors('SQL', sql, from))
    ];
    console.log(`\n${rows.join('\n')}`);
  } finally {
    fs.rmSync(root, { recursive: true, force: true });
  }
});

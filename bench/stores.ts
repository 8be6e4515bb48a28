import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import { test } from '@playwright/test';

import { writeDailyRuns } from '../test/support/daily-runs';
import { startStore } from '../test/support/object-stores';
import { commandCost, processCost } from './command-cost';
import { BIN, largeLog, PACKED } from './large-log';
import { ONLY, ROUNDS } from './options';
import { median, withSpread } from './report';

/** The store's own driver fetches the file. It is told how many requests to make at once, or 0. */
const DOWNLOAD = `import fsspec, sys, tempfile
with tempfile.NamedTemporaryFile() as file:
    fsspec.filesystem(sys.argv[1]).get_file(sys.argv[2], file.name, max_concurrency=int(sys.argv[3]) or None)`;
const NIGHTS = ['data-skew', 'time-skew', 'spill', 'healthy', 'what-if-4'];

function printTable(head: string[], rows: string[][]): void {
  const lines = [head, head.map(() => '---'), ...rows].map(cells => `| ${cells.join(' | ')} |`);
  console.log(`\n${lines.join('\n')}`);
}

test('Reading a large log from a store, beside its download and beside the disk', async () => {
  test.skip(ONLY !== undefined && !ONLY.includes('stores'));
  const logs = { plain: largeLog(), zstd: PACKED };
  const rows: string[][] = [];
  for (const [kind, protocol] of [
    ['s3', 's3'],
    ['azure', 'abfs']
  ] as const) {
    const store = await startStore(kind, logs, '.cache/bench');
    try {
      for (const [name, file] of Object.entries(logs)) {
        const download = [path.join(BIN, 'python'), '-c', DOWNLOAD, protocol, `logs/${name}`];
        const samples = Array.from({ length: 2 * ROUNDS }, () => ({
          ours: commandCost(`${store.root}/${name}`, store.variables).ms,
          download: Math.min(
            ...['0', '1'].map(atOnce => processCost([...download, atOnce], store.variables).ms)
          ),
          disk: commandCost(file).ms
        }));
        const ratios = samples.map(each => each.ours / Math.max(each.download, each.disk));
        rows.push([
          `${kind}, ${name}`,
          ...(['ours', 'download', 'disk'] as const).map(key =>
            withSpread(samples.map(each => each[key]))
          ),
          withSpread(ratios),
          `≤ 1.5: ${median(ratios) <= 1.5 ? 'met' : 'missed'}`
        ]);
      }
    } finally {
      await store.stop();
    }
  }
  printTable(
    ['', 'sparkwatch (ms)', 'Download (ms)', 'From disk (ms)', 'Ratio to the longer', 'Target'],
    rows
  );
});

test('Ranking 100 and 1,000 applications, on one core and on all', async () => {
  test.skip(ONLY !== undefined && !ONLY.includes('applications'));
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'sparkwatch-bench-'));
  try {
    const nights = Array.from({ length: 1000 }, (_, day) => NIGHTS[day % NIGHTS.length] ?? '');
    await writeDailyRuns(folder, 'nightly', nights);
    const rank = (count: number): string[] => [
      path.join(BIN, 'sparkwatch'),
      'applications',
      folder,
      '--json',
      '--latest',
      `${count}`
    ];
    const samples = Array.from({ length: ROUNDS }, () => ({
      few: processCost(rank(100)),
      many: processCost(rank(1000)),
      oneCore: processCost(['taskset', '--cpu-list', '0', ...rank(1000)])
    }));
    type Sample = (typeof samples)[number];
    const row = (
      title: string,
      ours: (each: Sample) => number,
      other: (each: Sample) => number
    ): string[] => [
      title,
      withSpread(samples.map(ours)),
      withSpread(samples.map(other)),
      withSpread(samples.map(each => ours(each) / other(each)))
    ];
    printTable(
      ['', '1,000 logs', 'Against', 'Ratio'],
      [
        row(
          'Time, against one core (ms)',
          each => each.many.ms,
          each => each.oneCore.ms
        ),
        row(
          'Peak memory, against 100 logs (MB)',
          each => each.many.mb,
          each => each.few.mb
        )
      ]
    );
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
});

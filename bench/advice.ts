import fs from 'node:fs';
import path from 'node:path';

import { test } from '@playwright/test';
import { strFromU8, unzipSync } from 'fflate';

import type { ISavedRun } from '../src/analysis/saved-runs/saved-run';
import { type ICase, readCells } from '../test/support/cells';
import { ROOT } from '../test/support/processes';
import { AdviceNotebook } from './advice-notebook';
import { CELLS, ONLY } from './options';

/** What the set-ups set, and no more. */
const RESET = `spark.catalog.clearCache(); spark.sql("RESET")
spark.conf.set("spark.sql.session.timeZone", "UTC"); spark.conf.set("spark.sql.ansi.enabled", ansi)`;
const TPCH_TABLES = 'customer lineitem nation orders part partsupp region supplier';
/** Runs differ by about this much with no cause. */
const NOISE = 1.1;

interface IOutcome {
  of: ICase;
  slow: ISavedRun;
  finding?: ISavedRun['findings'][number];
  twin?: ISavedRun;
  remedy?: { how: string; run: ISavedRun };
}

async function measure(notebook: AdviceNotebook, of: ICase): Promise<IOutcome> {
  const { name, code, kinds, words, twin: twinCode, followed } = of;
  const run = async (role: string, source: string): Promise<ISavedRun> => {
    await notebook.kernel.execute(`ansi = ${of.isCommon ? 'usual_ansi' : '"false"'}\n${RESET}`);
    return notebook.run(`${role} ${name}`, source);
  };
  const slow = await run(kinds.length ? 'slow' : 'healthy', code);
  const finding = slow.findings.find(
    each => kinds.includes(each.kind) && words.test(`${each.message} ${each.advice}`)
  );
  const outcome: IOutcome = { of, slow, finding };
  const applied = finding && (await notebook.apply(finding.kind));
  const isFollowed = finding && followed?.advice.test(finding.advice);
  if (applied && !isFollowed) {
    outcome.remedy = { how: 'Apply', run: await run('applied', applied) };
  }
  outcome.twin = twinCode ? await run('fixed', twinCode) : undefined;
  if (followed && isFollowed) {
    const asTwin = followed.code === twinCode && outcome.twin;
    outcome.remedy = { how: 'code', run: asTwin || (await run('followed', followed.code)) };
  }
  return outcome;
}

function warningsOf(run: ISavedRun | undefined): string[] {
  return run?.findings.filter(each => each.severity !== 'info').map(each => each.kind) ?? [];
}

function seconds(ms: number | undefined): string {
  return ms === undefined ? '' : (ms / 1000).toFixed(1);
}

function gainOf({ slow, remedy }: IOutcome): number | undefined {
  return remedy && slow.ms - remedy.run.ms;
}

function isOnMarkedLine({ of, finding }: IOutcome): boolean {
  return of.lines.includes(finding?.source?.line ?? 0) && !finding?.isActionLine;
}

function lineOf(outcome: IOutcome): string {
  const { source, isActionLine } = outcome.finding ?? {};
  const remark = isActionLine
    ? ' (the action)'
    : outcome.of.lines.length && !isOnMarkedLine(outcome)
      ? ' (not marked)'
      : '';
  return source ? `${source.line}${remark}` : '';
}

function rowOf(outcome: IOutcome): string {
  const { of, slow, finding, twin, remedy } = outcome;
  const said = finding
    ? `\`${finding.kind}\`${finding.severity === 'info' ? ' (info)' : ''}`
    : slow.findings.map(each => `not expected: ${each.kind}`).join(', ') || 'none';
  const warned = warningsOf(twin)
    .map(kind => `, warned of ${kind}`)
    .join('');
  const cells = [
    of.name,
    said,
    lineOf(outcome),
    seconds(slow.ms),
    seconds(twin?.ms) + warned,
    remedy ? `${seconds(remedy.run.ms)} (${remedy.how})` : '',
    seconds(finding?.lostMs),
    seconds(gainOf(outcome))
  ];
  return `| ${cells.join(' | ')} |`;
}

function verdictOn(outcomes: IOutcome[]): string {
  const slow = outcomes.filter(each => each.of.kinds.length > 0);
  const count = (isSo: (outcome: IOutcome) => unknown): string =>
    `${slow.filter(isSo).length} of ${slow.length}`;
  const isNear = (outcome: IOutcome): boolean => {
    const ratio = (outcome.finding?.lostMs ?? NaN) / (gainOf(outcome) ?? NaN);
    return ratio >= 0.5 && ratio <= 2;
  };
  const other = Math.max(
    0,
    ...slow.map(({ slow: { time } }) => (time ? time.parts.other / time.totalMs : 1))
  );
  const warned = outcomes.filter(
    each => warningsOf(each.of.kinds.length ? each.twin : each.slow).length > 0
  );
  return (
    `Causes named: ${count(each => each.finding)}. Twins and healthy cells warned of: ${warned.length}. ` +
    `On the marked line: ${slow.filter(isOnMarkedLine).length} of ${slow.filter(each => each.of.lines.length).length}. ` +
    `Remedies that gained over 10%: ${count(({ slow: { ms }, remedy }) => remedy && ms > NOISE * remedy.run.ms)}. ` +
    `Stated costs within 2× of the gain: ${count(isNear)}. Largest share of \`other\`: ${(100 * other).toFixed(1)}%.`
  );
}

test('Slow cells, their twins, and our advice followed', async ({ browser }) => {
  test.skip(ONLY !== undefined && !ONLY.includes('advice'));
  const { setUps, cases } = readCells();
  const notebook = await AdviceNotebook.start(browser);
  const outcomes: IOutcome[] = [];
  try {
    const keepAnsi = 'usual_ansi = spark.conf.get("spark.sql.ansi.enabled")';
    for (const code of [setUps[0] ?? '', keepAnsi, ...setUps.slice(1)]) {
      await notebook.kernel.execute(code);
    }
    for (const of of cases.filter(each => CELLS.test(each.name))) {
      outcomes.push(await measure(notebook, of));
      console.log(outcomes.slice(-1).map(rowOf).join());
    }
  } finally {
    await notebook.stop(CELLS.test('') ? 'all' : 'some');
  }
  const heading =
    '| Cell | Finding | Line | Slow (s) | Twin (s) | Remedy followed (s) | Stated cost (s) | Gain (s) |\n| --- | --- | --- | --- | --- | --- | --- | --- |';
  for (const isCommon of [true, false]) {
    const own = outcomes.filter(each => each.of.isCommon === isCommon);
    if (own.length > 0) {
      console.log(['', heading, ...own.map(rowOf), '', verdictOn(own)].join('\n'));
    }
  }
});

test("TPC-H's queries, which are healthy", async ({ browser }) => {
  test.skip(ONLY !== undefined && !ONLY.includes('tpch'));
  const folder = path.join(ROOT, '.cache/tpch');
  const jar = fs.readFileSync(
    path.join(folder, fs.readdirSync(folder).find(name => name.endsWith('.jar')) ?? '')
  );
  const queries = unzipSync(jar, { filter: file => file.name.startsWith('tpch/q') });
  const notebook = await AdviceNotebook.start(browser);
  const said: string[] = [];
  try {
    await notebook.kernel.execute(`import subprocess
from pyspark.sql import SparkSession
subprocess.run(["tpchgen-cli", "parquet", "-s", "1", "--output-dir=tpch"], check=True)
spark = SparkSession.builder.master("local[2]").getOrCreate()
for table in "${TPCH_TABLES}".split():
    spark.read.parquet(f"tpch/{table}.parquet").createOrReplaceTempView(table)`);
    for (let number = 1; number <= 22; number++) {
      const sql = JSON.stringify(strFromU8(queries[`tpch/q${number}.sql`] ?? new Uint8Array()));
      const { findings } = await notebook.run(`q${number}`, `rows = spark.sql(${sql}).collect()`);
      said.push(
        ...findings.map(each => `Q${number}: ${each.kind} (${each.severity}). ${each.message}`)
      );
    }
  } finally {
    await notebook.stop();
  }
  const warnings = said.filter(each => !each.includes('(info)')).length;
  console.log(`\nTPC-H at scale 1: ${warnings} warnings in 22 queries.\n${said.join('\n')}`);
});

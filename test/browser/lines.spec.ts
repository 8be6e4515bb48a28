import fs from 'node:fs';
import path from 'node:path';

import type { NotebookPanel } from '@jupyterlab/notebook';
import type { Locator } from '@playwright/test';

import { RUN_MIME_TYPE } from '../../src/analysis/saved-runs/saved-run';
import { inspectRun, show } from '../support/inspector';
import type { Row } from '../support/logs';
import type { Notebook } from '../support/notebook';
import { expect, expectState, SETTINGS, test } from './fixtures';

const SPARK =
  'from pyspark.sql import SparkSession, functions as F\nspark = SparkSession.builder.getOrCreate()';

/** By line number, the text of the gutter's marks. A mark belongs to the line at its height. */
function marksOf(cell: Locator): Promise<Record<number, string>> {
  return cell.evaluate(node => {
    const lines = [...node.querySelectorAll('.cm-line')].map(each => each.getBoundingClientRect());
    const marks = [...node.querySelectorAll('.jp-Sparkwatch-lineMark')].map(mark => {
      const { top, bottom } = mark.getBoundingClientRect();
      const { severity = '', waiting } = (mark as HTMLElement).dataset;
      const text = `${waiting === undefined ? mark.textContent : 'waiting'} ${severity}`.trim();
      return [lines.findIndex(line => line.bottom > (top + bottom) / 2) + 1, text];
    });
    return Object.fromEntries(marks);
  });
}

function cursorOf({ page }: Notebook): Promise<[number, number]> {
  return page.evaluate((): [number, number] => {
    const { content } = window.jupyterapp.shell.currentWidget as NotebookPanel;
    return [content.activeCellIndex, content.activeCell!.editor!.getCursorPosition().line + 1];
  });
}

test('a join that multiplies rows is named and warned of while it runs, on its line in an earlier cell, whose marks follow edits @core', async ({
  spark,
  open,
  gate,
  page,
  jupyter
}) => {
  // Its tasks wait at a gate, so the rows cost too little for the usual floor. With no floor, one
  // sample that falls in a call would count as a slow driver.
  const mutedFindings = ['slow-planning', 'slow-transfer'];
  jupyter.setSettings({ [SETTINGS]: { causeFloorSeconds: 0, mutedFindings } });
  const last = gate();
  const notebook = await open(spark.kernel, [
    `${SPARK}
hold = F.udf(lambda id: id < 20_000 or not wait_at(${last.name}), "boolean", useArrow=False).asNondeterministic()
clicks = spark.range(0, 30_000, 1, 3).where(hold("id")).selectExpr("id % 100 AS product")
prices = spark.range(0, 5_000, 1, 1).selectExpr("id % 100 AS product", "id AS price")
joined = clicks.join(F.broadcast(prices), "product")`,
    'total = joined.selectExpr("sum(price * product)")\ntotal.collect();'
  ]);
  await notebook.run(0);
  await notebook.run(1);
  const monitor = notebook.monitor(1);
  await monitor.getByRole('button', { name: 'Spark' }).click();
  await expect(monitor.getByRole('rowheader').first()).toContainText(
    /^range, Python <lambda>, join on product, sum Job/
  );
  await expect.poll(() => marksOf(notebook.cell(1))).toEqual({ 2: 'waiting' });

  const finding = monitor.locator('[data-finding="row-explosion"]');
  await expect(finding).toContainText(/turns 20,000 rows into 1 million.*still running/);
  await expect(finding).toHaveAttribute('data-line', '6');
  await expectState(monitor, 'running');
  const inspector = await inspectRun(monitor);
  await show(inspector, 'SQL');
  await expect(inspector.getByRole('row', { name: /^join on product/ })).toContainText(
    /line 6.*→ 1 million/
  );

  // The last task's rows are not yet through the join, and two cores are free for the count.
  await finding.getByRole('button', { name: 'Show keys' }).click();
  const keys = monitor.getByRole('region', { name: 'Keys' });
  await expect(keys).toContainText('clicks.groupBy("product").count()');
  const jobs = (await spark.ui.jobs()).length;
  await keys.getByRole('button', { name: 'Run' }).click();
  await expect.poll(async () => (await spark.ui.jobs()).length).toBeGreaterThan(jobs);
  await keys.getByRole('button', { name: 'Cancel the count' }).click();
  await expect
    .poll(async () => (await spark.ui.jobs()).filter(job => job.status === 'RUNNING').length)
    .toBe(1);
  await expectState(monitor, 'running');

  last.open();
  await expectState(monitor, 'succeeded');
  await keys.getByRole('button', { name: 'Run' }).click();
  await expect(keys).toContainText(
    /No value stands out: product \d+ makes 1% of the joined rows, and has 50 rows in prices/
  );
  await expect(keys).toContainText('prices = prices.dropDuplicates(["product"])');
  await expect(page.locator('body')).not.toContainText('NativeMethodAccessorImpl', {
    useInnerText: true
  });
  const { cells } = await notebook.saved();
  const saved = cells[1].outputs
    .at(-1)
    .data[RUN_MIME_TYPE].findings.find((each: Row) => each.kind === 'row-explosion');
  expect(saved.source).toEqual({ cellId: cells[0].id, line: 6 });
  expect(JSON.stringify(cells[1].outputs)).not.toMatch(/stands out|clicks/);

  await expect.poll(async () => (await marksOf(notebook.cell(0)))[6]).toMatch(/(?:warning|info)$/);
  const source = (await notebook.source(0))!;
  await notebook.setSource(0, `# Two\n# lines\n${source}`);
  await expect.poll(async () => (await marksOf(notebook.cell(0)))[8]).toMatch(/(?:warning|info)$/);
  await finding.getByRole('button', { name: /line \d/ }).click();
  await expect.poll(() => cursorOf(notebook)).toEqual([0, 8]);
  await page.keyboard.type('more_');
  await expect.poll(async () => (await marksOf(notebook.cell(0)))[8]).toBeUndefined();
  expect(await notebook.outputs(1)).toEqual([]);
});

test("Profile names a straggler's Python function, a failure leads into its module, and a setting turns the marks off @core", async ({
  spark,
  open,
  gate,
  page,
  jupyter
}) => {
  const straggler = gate();
  const module = 'def pick(frame):\n    return frame.select("no_such_column")\n';
  fs.writeFileSync(path.join(jupyter.home, 'notebooks/picking.py'), module);
  const cells = [
    `${SPARK}
@F.udf("long", useArrow=False)
def tidy(id):
    id or wait_at(${straggler.name})
spark.range(0, 4, 1, 4).select(tidy("id")).collect();`,
    'import picking\npicking.pick(spark.range(1))'
  ];
  const notebook = await open(spark.kernel, cells);
  await notebook.run(0);
  const monitor = notebook.monitor(0);
  await monitor
    .locator('[data-finding="time-skew"]')
    .getByRole('button', { name: 'Profile' })
    .click();
  const profile = monitor.getByRole('region', { name: /^Profile of task/ });
  await expect(profile.getByRole('status')).toHaveText('100% in your Python function tidy.');
  await expect(
    profile
      .getByRole('img', { name: /^Flame graph/ })
      .locator('text')
      .first()
  ).toHaveText('in your Python function tidy');
  await expect(profile.getByRole('button', { name: 'Sample more' })).toBeVisible();
  straggler.open();
  await expectState(monitor, 'succeeded');
  await expect.poll(async () => (await marksOf(notebook.cell(0)))[6]).toMatch(/^\d+ s/);

  await notebook.run(1);
  const failure = notebook.monitor(1).locator('.jp-Sparkwatch-failure');
  await expect(failure).toHaveAttribute('data-line', '2');
  await expect
    .poll(() => marksOf(notebook.cell(1)))
    .toMatchObject({ 2: expect.stringMatching(/error$/) });
  await failure.getByRole('button', { name: 'picking.py line 2' }).click();
  await expect(page.locator('.jp-FileEditor .cm-content')).toContainText('no_such_column');
  await expect(page.locator('.jp-StatusBar-Widget')).toContainText('Ln 2');
  await notebook.command('application:close');
  await notebook.show();

  jupyter.setSettings({ [SETTINGS]: { lineMarks: false } });
  await notebook.saved();
  await notebook.load();
  await expect(notebook.monitor(0).locator('[data-finding="time-skew"]')).toBeVisible();
  await notebook.run(1);
  await expect(failure).toHaveAttribute('data-line', '2');
  await notebook.saved();
  await expect(page.locator('.jp-Sparkwatch-gutter')).toHaveCount(0);
});

import fs from 'node:fs';
import path from 'node:path';

import { RUN_MIME_TYPE } from '../../src/analysis/saved-runs/saved-run';
import { accessibilityFaults } from '../support/accessibility';
import { inspectRun, INSPECTOR, rowsOf, show } from '../support/inspector';
import type { Row } from '../support/logs';
import { expect, expectState, SETTINGS, test } from './fixtures';

const PARTITIONS = 'spark.sql.shuffle.partitions';

test('advice is applied, undone and applied again, and its gain is told, saved and restored @core', async ({
  spark,
  open,
  page,
  jupyter
}) => {
  await spark.kernel.execute(
    `spark.conf.set('spark.sql.adaptive.enabled', False); spark.conf.set('${PARTITIONS}', 1500)`
  );
  const work =
    "print(len(spark.range(0, 9000, 1, 2).selectExpr('id % 3000 k').groupBy('k').count().collect()))";
  const notebook = await open(spark.kernel, [work]);
  await notebook.run(0);
  await expectState(notebook.monitor(0), 'succeeded');
  const apply = notebook.panel
    .locator('[data-finding="too-many-partitions"]')
    .getByRole('button', { name: 'Apply' });
  await apply.click();
  await expect(page.locator('.jp-Dialog tbody')).toHaveText(`${PARTITIONS}15004`);
  await notebook.answer('Apply');
  await expect.poll(() => notebook.source(0)).toBe(`spark.conf.set("${PARTITIONS}", "4")`);
  await page.getByRole('button', { name: 'Undo' }).click();
  await expect.poll(() => notebook.source(0)).toBe(work);
  await apply.click();
  await notebook.answer('Apply');
  await expect.poll(() => notebook.source(1)).toBe(work);
  expect(await spark.kernel.execute(`print(spark.conf.get('${PARTITIONS}'))`)).toBe('1500');

  await notebook.run(0);
  await notebook.run(1);
  const gain = new RegExp(
    `× faster \\(.*\\), too many partitions gone; ${PARTITIONS} went from 1500 to 4`
  );
  await expect(notebook.monitor(1).locator('.jp-Sparkwatch-change')).toContainText(gain);
  await expect(notebook.panel.getByText('× faster')).toHaveCount(1);
  const compared = await notebook.section('Runs compared');
  await expect(compared.locator('[data-best="true"]')).toContainText('sql.shuffle.partitions = 4');
  expect(await accessibilityFaults(page, '#sparkwatch-session')).toEqual([]);

  const saved = await notebook.saved();
  const [printed, summary, ...more] = saved.cells[1].outputs;
  expect([printed.text, more]).toEqual(['3000\n', []]);
  expect(summary.data['text/plain']).toMatch(gain);
  expect(JSON.stringify([summary, saved.cells[1].metadata]).length).toBeLessThan(5000);
  await notebook.load();
  await expect(notebook.monitor(1)).toContainText(gain);
  await expect(notebook.panel.getByText('× faster')).toHaveCount(1);
  await expect(page.locator('.lm-TabBar-tab.jp-mod-dirty')).toHaveCount(0);

  await (
    await notebook.section('Runs compared')
  )
    .getByRole('button', { name: 'Restore' })
    .first()
    .click();
  await expect(page.locator('.jp-Dialog pre')).toHaveText(
    `spark.conf.set("${PARTITIONS}", "1500")`
  );
  await notebook.answer('Cancel');
  await spark.kernel.execute("spark.sql('RESET')");

  // As a colleague gets it: with no session, and with summaries that someone has tampered with.
  const stored = summary.data[RUN_MIME_TYPE];
  const holding = (value: unknown, id: string): Row => ({
    ...saved.cells[1],
    id,
    outputs: [{ ...summary, data: { ...summary.data, [RUN_MIME_TYPE]: value } }]
  });
  const words = '<img src="http://127.0.0.1:9/x">';
  const values = [
    stored,
    { ...stored, format: 2 },
    { ...stored, ms: 'x' },
    { ...stored, change: words }
  ];
  const cells = values.map((value, place) => holding(value, `copy-${place}`));
  fs.writeFileSync(
    path.join(jupyter.home, 'notebooks/copy.ipynb'),
    JSON.stringify({ ...saved, cells })
  );
  await page.evaluate(() => {
    const kernelPreference = { shouldStart: false, canStart: false };
    void window.jupyterapp.commands.execute('docmanager:open', {
      path: 'copy.ipynb',
      kernelPreference
    });
  });
  await expect(page.locator('.jp-Sparkwatch-stored')).toContainText([
    gain,
    'A newer Sparkwatch',
    'is damaged',
    words
  ]);
  expect(await accessibilityFaults(page, '.jp-Sparkwatch-stored')).toEqual([]);

  await notebook.command('sparkwatch:toggle-enabled');
  await expect(page.locator('.jp-Sparkwatch-stored')).toHaveCount(0);
  await notebook.command('sparkwatch:toggle-enabled');
  await expect(page.locator('.jp-Sparkwatch-stored').first()).toBeAttached();
});

test("a plan's finding shows under its cell and can be muted, and two runs can be compared", async ({
  jupyter,
  spark,
  open,
  page
}) => {
  jupyter.setSettings({ [SETTINGS]: { saveSummaries: false } });
  const join = (condition: string) =>
    `spark.range(0, 9000, 1, 2).toDF('a').join(spark.range(9000).toDF('b'), __import__('pyspark').sql.functions.expr('${condition}')).write.format('noop').mode('overwrite').save()`;
  const notebook = await open(spark.kernel, [join('a < b'), join('a = b')]);
  await notebook.run(0);
  await notebook.run(1);
  const finding = notebook.monitor(0).locator('[data-finding="cartesian-join"]');
  await expect(finding).toContainText('81,000,000 pairs');
  await finding.getByRole('button', { name: 'Diagnose' }).click();
  await expect(
    notebook.cell(0).getByRole('button', { name: 'BroadcastNestedLoopJoin' })
  ).toBeAttached();

  await expectState(notebook.monitor(1), 'succeeded');
  const inspector = await inspectRun(notebook.monitor(1));
  await show(inspector, 'Compare');
  await expect(rowsOf(inspector, 'Plans that differ')).toHaveText([
    /BroadcastNestedLoopJoin.*BroadcastHashJoin/
  ]);
  await expect(inspector.locator('.jp-Sparkwatch-change')).toContainText('cartesian join gone');
  await notebook.cell(0).getByRole('button', { name: 'Close' }).click();
  await show(inspector, 'What If');
  await expect(inspector).toContainText(/More than \d+ cores? will not help/);
  expect(await accessibilityFaults(page, INSPECTOR)).toEqual([]);

  await finding.getByRole('button', { name: 'Mute' }).click();
  await expect(finding).toHaveCount(0);
  await page.getByRole('button', { name: 'Undo' }).click();
  await expect(finding).toBeVisible();
  expect(JSON.stringify(await notebook.saved())).not.toMatch(/sparkwatch/i);
});

test('a setting for the session goes into the %%configure cell, and a failure is said in plain words', async ({
  newKernel,
  open,
  page
}) => {
  const kernel = await newKernel();
  await kernel.startSpark("driver_maxResultSize='1m'");
  const before = '%%configure\n{"driverMemory": "1g"} // Mine.';
  const notebook = await open(kernel, [
    before,
    'sc.range(2, numSlices=2).map(lambda _: os.urandom(900_000)).collect()'
  ]);
  await notebook.run(1);
  const finding = notebook.monitor(1).locator('[data-finding="large-result"]');
  await expectState(notebook.monitor(1), 'failed');
  await expect(finding).toContainText('is larger than the 1 MB that the driver accepts');
  await finding.getByRole('button', { name: 'Apply' }).click();
  await notebook.answer('Apply');
  await expect
    .poll(() => notebook.source(0))
    .toBe(
      '%%configure\n{"conf": {"spark.driver.maxResultSize": "512m"}, "driverMemory": "1g"} // Mine.'
    );
  await page.getByRole('button', { name: 'Undo' }).click();
  await expect.poll(() => notebook.source(0)).toBe(before);
});

test("a cause on the driver shows with its time, can be hidden for its cell, and Apply mends the cell's own line", async ({
  jupyter,
  spark,
  open,
  page
}) => {
  jupyter.setSettings({ [SETTINGS]: { causeFloorSeconds: 0 } });
  const arrow = (value: string) =>
    `spark.conf.set('spark.sql.execution.arrow.pyspark.enabled', ${value})\nlocal = spark.range(600_000).selectExpr('id', 'id + 1 next').toPandas()`;
  const notebook = await open(spark.kernel, [arrow('False')]);
  await notebook.run(0);
  const monitor = notebook.monitor(0);
  const finding = monitor.locator('[data-finding="slow-transfer"]');
  await expect(finding).toContainText('600,000 rows from Spark to Python, one by one');
  await expectState(monitor, 'succeeded'); // The finding can come while the rows still move.
  await monitor.getByRole('button', { name: 'Spark', exact: true }).click();
  await expect(
    monitor.getByRole('figure', { name: /^Where the time went: .*tasks.*transfer/ })
  ).toBeVisible();
  const inspector = await inspectRun(monitor);
  await expect(inspector.locator('[data-finding="slow-transfer"]')).toBeVisible();
  await expect(inspector.getByRole('figure', { name: /transfer/ })).toBeVisible();
  expect(await accessibilityFaults(page, '.jp-Sparkwatch-host')).toEqual([]);

  await finding.getByRole('button', { name: 'I mean this' }).click();
  await expect(finding).toHaveCount(0);
  const [cell] = (await notebook.saved()).cells;
  const { time, findings } = cell.outputs.at(-1).data[RUN_MIME_TYPE];
  expect(cell.metadata.sparkwatch.muted).toEqual(['slow-transfer']);
  expect(findings.map((each: Row) => each.kind)).not.toContain('slow-transfer');
  expect(time.parts.transfer).toBeGreaterThan(0);
  await monitor.getByRole('button', { name: 'hidden for this cell' }).click();

  await finding.getByRole('button', { name: 'Apply' }).click();
  await notebook.answer('Apply');
  await expect.poll(() => notebook.source(0)).toBe(arrow('"true"'));
  await page.getByRole('button', { name: 'Undo' }).click();
  await expect.poll(() => notebook.source(0)).toBe(arrow('False'));
  await spark.kernel.execute("spark.sql('RESET')");
});

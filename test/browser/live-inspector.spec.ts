import fs from 'node:fs';
import path from 'node:path';

import { accessibilityFaults } from '../support/accessibility';
import { inspectRun, INSPECTOR, rowsOf, show } from '../support/inspector';
import type { Row } from '../support/logs';
import { expect, expectState, expectTasks, SETTINGS, test } from './fixtures';

test("under a cell, every tab has that cell's work as Spark tells it @core", async ({
  jupyter,
  spark,
  open,
  page
}) => {
  jupyter.setSettings({ [SETTINGS]: { feedbackUrl: 'https://example.com/tell' } });
  const folder = path.join(jupyter.home, 'live "data"');
  const notebook = await open(spark.kernel, [
    'quick(5)',
    `spark.range(0, 900, 1, 3).write.mode('overwrite').csv('${folder}')
kept = sc.range(4, numSlices=2).setName('kept').cache(); kept.count()
spark.read.schema('id long').csv('${folder}').selectExpr('sum(id)').collect()
sc.setLogLevel('ERROR'); sc._jvm.org.slf4j.LoggerFactory.getLogger('mine').error('<b>planted</b> password=hunter2'); sc.setLogLevel('OFF')`,
    'kept.unpersist(True)',
    '%sparkwatch diagnose'
  ]);
  await notebook.run(0);
  await expectState(notebook.monitor(0), 'succeeded');
  const jobsSince = await spark.ui.fromNowOn();
  await notebook.run(1);
  await expectState(notebook.monitor(1), 'succeeded');
  const jobs = await jobsSince();
  const inspector = await inspectRun(notebook.monitor(1));
  const expected = {
    Overview: `Jobs${jobs.length}`,
    Jobs: `Succeeded${jobs.length}`,
    Stages: 'range, write live',
    Graph: 'Zoom to fit',
    Diagnosis: 'No stage is skewed',
    Executors: 'driver',
    Storage: 'kept',
    Environment: 'spark.ui.port',
    SQL: 'scan live',
    Metrics: 'Where task time goes',
    Logs: '<b>planted</b> password=********',
    Data: 'live'
  };
  for (const [name, text] of Object.entries(expected)) {
    await show(inspector, name);
    await expect(inspector.getByRole('tabpanel')).toContainText(text);
    expect(await accessibilityFaults(page, INSPECTOR), name).toEqual([]);
  }
  await inspector.getByRole('button', { name: 'Help' }).click();
  await expect(inspector.getByRole('note')).toContainText('saves the first megabyte');
  await expect(inspector.getByRole('link', { name: 'Feedback' })).toHaveAttribute(
    'href',
    'https://example.com/tell'
  );

  await expect(rowsOf(inspector, 'Inputs')).toHaveText([/csv.*900\s*3/]);
  await rowsOf(inspector, 'Outputs').getByRole('button', { name: 'Details' }).click();
  const save = inspector.getByRole('button', { name: 'Download the first part' });
  const [file] = await Promise.all([page.waitForEvent('download'), save.click()]);
  expect(fs.readFileSync(await file.path())).toEqual(
    fs.readFileSync(path.join(folder, file.suggestedFilename()))
  );
  fs.rmSync(folder, { recursive: true });
  await save.click();
  await expect(inspector).toContainText('It is no longer there');

  await show(inspector, 'Executors');
  await inspector.getByRole('button', { name: 'Thread dump of executor driver' }).click();
  const threads = inspector.getByRole('region', { name: 'Threads of executor driver' });
  await threads.getByRole('searchbox').fill('dag-scheduler-event');
  await expect(threads.locator('tbody tr')).toHaveCount(1);
  // These keys would delete the cell.
  await inspector.getByRole('tab', { name: 'Executors' }).pressSequentially('dd');
  await page.keyboard.press('ArrowRight');
  await expect(inspector.getByRole('tab', { selected: true })).toHaveText('Storage');
  await inspector.getByRole('button', { name: 'Close' }).click();

  await notebook.run(2);
  await notebook.run(3);
  expect(await notebook.outputs(3)).toEqual([]);
  const whole = notebook.cell(3).locator(INSPECTOR);
  await whole.getByRole('button', { name: 'Executor Usage' }).click();
  await expect(whole.getByRole('heading', { name: 'Cells and jobs' })).toBeVisible();
  await expect(whole.getByLabel('Job filter').locator('option')).toHaveCount(
    (await spark.ui.jobs()).length + 1
  );
  await show(whole, 'Storage');
  await expect(whole).toContainText('Nothing is cached');
});

test('a running job has its true edges and plays back, and a task and a stage can be killed @core', async ({
  jupyter,
  spark,
  open,
  gate,
  page
}) => {
  jupyter.setSettings({ [SETTINGS]: { timeSkewFloorSeconds: 1 } });
  const slow = gate();
  // The last stage reads the first both directly and through the second. Its tasks have one
  // Python step: see docs/inspector.md on killing a task with several.
  const notebook = await open(spark.kernel, [
    `first = sc.range(8, numSlices=2).map(lambda n: (n, n)).partitionBy(2)
second = first.map(lambda pair: pair).partitionBy(2, lambda key: key)
first.union(second).mapPartitionsWithIndex(lambda at, rows: [at == 3 and wait_at(${slow.name})]).count()`
  ]);
  await notebook.run(0);
  await expectTasks(notebook.monitor(0), 7, 8);
  await notebook.monitor(0).getByRole('button', { name: 'Diagnose' }).click();
  const inline = notebook.cell(0).locator(INSPECTOR);
  const [job] = (await spark.ui.jobs()).slice(-1);
  const last = Math.max(...job.stageIds);
  const running = () => spark.ui.get<Row[]>(`stages/${last}/0/taskList?status=running`);
  const [{ taskId }] = await running();
  // A task that has to start a Python worker can be slow enough to be listed as well.
  await expect(rowsOf(inline, 'Skewed tasks').filter({ hasText: 'running' })).toHaveText([
    new RegExp(`${taskId}\\s*3\\s*running`)
  ]);
  await inline.getByRole('button', { name: `Kill task ${taskId}` }).click();
  await notebook.answer('Kill');
  await expect.poll(async () => (await running()).map(task => task.attempt)).toEqual([1]);
  await inline.getByRole('button', { name: 'Close' }).click();

  await notebook.command('sparkwatch:show-session');
  await notebook.sessionPanel.getByRole('button', { name: 'Inspect' }).click();
  const inspector = page.locator(INSPECTOR);
  await inspector.getByLabel('Job filter').selectOption(`${job.jobId}`);
  await show(inspector, 'Graph');
  await expect(inspector.locator('.jp-Sparkwatch-edges')).toHaveAttribute('data-count', '3');
  const node = inspector.locator(`[data-stage="${last}"]`);
  await expect(node).toHaveText(/running.*3\/4 tasks/);
  await inspector.getByRole('slider', { name: 'Time' }).fill('0');
  await expect(node).toHaveAttribute('data-state', 'waiting');
  await inspector.getByLabel('Speed').selectOption('16');
  await inspector.getByRole('button', { name: 'Play' }).click();
  await expect(node).toHaveText(/running.*3\/4 tasks/);

  await node.click();
  await expect(rowsOf(inspector, 'Tasks').nth(3)).toContainText('killed');
  await inspector.getByRole('button', { name: 'Kill stage' }).click();
  await notebook.answer('Cancel');
  expect(await running()).toHaveLength(1);
  await inspector.getByRole('button', { name: 'Kill stage' }).click();
  await notebook.answer('Kill');
  await expect(inspector).toContainText(/Job \d+ cancelled/);
  expect((await spark.ui.jobs()).at(-1)?.status).toBe('FAILED');
});

test("a stream's rates are charted while it runs", async ({ spark, open }) => {
  const notebook = await open(spark.kernel, [
    "ticks = spark.readStream.format('rate').load().writeStream.format('noop').queryName('ticks').start()"
  ]);
  await notebook.run(0);
  const inspector = await inspectRun(notebook.monitor(0));
  await show(inspector, 'Metrics');
  const points = inspector.getByRole('img', { name: 'ticks: batch duration' });
  await expect.poll(() => points.locator('.mark-symbol path').count()).toBeGreaterThan(2);
  await spark.kernel.execute('ticks.stop()');
});

import { expect, expectState, expectTasks, SETTINGS, test } from './fixtures';

test('time skew shows while the slow task runs, with what it has cost @core', async ({
  spark,
  open,
  gate
}) => {
  const slow = gate();
  const notebook = await open(spark.kernel, [`held(${slow.name}, 8, free=7)`]);
  await notebook.run(0);
  const finding = notebook.monitor(0).locator('[data-finding="time-skew"]');
  await expect(finding).toContainText(/has run for \d+ s; the median is \d+ ms. \d+ s lost so far/);
  const stageId = (await spark.ui.jobs()).at(-1)?.stageIds[0];
  const [task] = await spark.ui.get<{ taskId: number }[]>(
    `stages/${stageId}/0/taskList?status=running`
  );
  await expect(finding).toContainText(
    `Stage ${stageId} is waiting for one task. Task ${task.taskId} `
  );
  await expect(notebook.monitor(0)).toContainText('1/2 cores busy');

  slow.open();
  await expectState(notebook.monitor(0), 'succeeded');
  await expect(finding).toContainText(`Stage ${stageId} waited for one task.`);
  await notebook.load();
  await expect(finding).toContainText(`Task ${task.taskId} ran for`);
});

test('in local mode, a large task is time skew until it ends and data skew after', async ({
  jupyter,
  spark,
  open,
  gate
}) => {
  jupyter.setSettings({ [SETTINGS]: { timeSkewFloorSeconds: 1 } });
  const large = gate();
  const notebook = await open(spark.kernel, [`lopsided(${large.name})`]);
  await notebook.run(0);
  const finding = notebook.monitor(0).locator('[data-finding]');
  await expect(finding).toContainText('Spark has yet to say how much it has read');
  large.open();
  await expect(finding).toHaveAttribute('data-finding', 'data-skew');
  await expect(finding).toContainText('read 24 MB; the median is 1 MB');

  await notebook.page.evaluate(async id => {
    const app = window.jupyterapp;
    await app.serviceManager.settings.save(
      id,
      '{"dataSkewFloorMB": 30, "timeSkewFloorSeconds": 600}'
    );
  }, SETTINGS);
  await notebook.load();
  await expectState(notebook.monitor(0), 'succeeded');
  await notebook.monitor(0).getByRole('button', { name: 'Spark' }).click();
  await expect(notebook.monitor(0).locator('.jp-Sparkwatch-chart svg')).toBeVisible();
  await expect(finding).toHaveCount(0);
});

test('a straggler is found at the end of a stage too fast to follow', async ({
  jupyter,
  spark,
  open,
  gate
}) => {
  jupyter.setSettings({ [SETTINGS]: { timeSkewFloorSeconds: 1 } });
  const slow = gate();
  const notebook = await open(spark.kernel, [
    `many = spark.range(0, 1200, 1, 1200).selectExpr("id")
one = spark.createDataFrame(sc.range(1, numSlices=1).map(lambda n: (wait_at(${slow.name}) or n,)), "id long")
one.union(many).write.format("noop").mode("overwrite").save()`
  ]);
  await notebook.run(0);
  const finding = notebook.monitor(0).locator('[data-finding="time-skew"]');
  await expectTasks(notebook.monitor(0), 1200, 1201);
  await expect(finding).toContainText('is waiting for one task');
  slow.open();
  await expectTasks(notebook.monitor(0), 1201, 1201);
  await expect(finding).toContainText('waited for one task');
});

test('unfolded, it shows stages, bytes and a live chart without moving the page', async ({
  jupyter,
  spark,
  open,
  gate
}) => {
  jupyter.setSettings({ [SETTINGS]: { folding: 'unfolded', timeSkewFloorSeconds: 600 } });
  const [first, second] = [gate(), gate()];
  const notebook = await open(spark.kernel, [
    `held(${first.name}, 2)
pairs = sc.range(4, numSlices=4).map(lambda n: (n, os.urandom(500_000))).partitionBy(2)
pairs.count(); [quick(1) for _ in range(8)]; held(${second.name}, 1)`,
    '# below'
  ]);
  const monitor = notebook.monitor(0);
  const chart = monitor.getByRole('img');
  await notebook.run(0);
  await expect(chart).toHaveAccessibleName(/at most 2, with room for 2/);
  const area = chart.locator('.mark-area path');
  const drawn = await area.getAttribute('d');
  const below = await notebook.cell(1).boundingBox();

  first.open();
  await expectTasks(monitor, 2 + 6 + 8, 2 + 6 + 8 + 1);
  await expect(area).not.toHaveAttribute('d', drawn!);
  expect(await notebook.cell(1).boundingBox()).toEqual(below);
  const { jobId, stageIds } = (await spark.ui.jobs()).at(-10)!;
  const cells = (name: string) =>
    monitor.getByRole('row', { name: new RegExp(` ${name}\\b`) }).getByRole('cell');
  await expect(cells(`Job ${jobId}`)).toHaveText(['', '', '6/6', '2 MB', '2 MB', /s$/]);
  await expect(cells(`Stage ${Math.min(...stageIds)}`)).toHaveText([
    /^line/,
    '',
    '4/4',
    '',
    '2 MB',
    /s$/
  ]);
  await expect(cells(`Stage ${Math.max(...stageIds)}`)).toHaveText([
    /^line/,
    '',
    '2/2',
    '2 MB',
    '',
    /s$/
  ]);
});

test('a failed run shows its root cause in one line, and the rest on a click @core', async ({
  spark,
  open
}) => {
  const notebook = await open(spark.kernel, [
    'sc.range(3, numSlices=3).foreach(lambda n: int("<b>seven</b>") if n == 2 else n)',
    'quick(2); {}["missing"]',
    'spark.range(1).select("nope")'
  ]);
  const monitor = notebook.monitor(0);
  await notebook.run(0);
  await expectState(monitor, 'failed');
  await expect(monitor.locator('.jp-Sparkwatch-cause')).toHaveText(
    "ValueError: invalid literal for int() with base 10: '<b>seven</b>'"
  );
  await expect(monitor.locator('pre')).toBeHidden();
  await monitor.getByText('Details').click();
  await expect(monitor.locator('pre')).toBeVisible();
  await expect(monitor.locator('pre')).toContainText('Traceback (most recent call last)');

  await notebook.run(1);
  await expect(notebook.monitor(1)).toContainText('The cell raised KeyError; no Spark job failed.');
  await expectTasks(notebook.monitor(1), 2, 2);

  await notebook.run(2);
  await expectState(notebook.monitor(2), 'failed');
  await expect(notebook.monitor(2).locator('[data-finding="driver-error"]')).toContainText(
    /`nope` cannot be resolved[^]*Use a name that df.columns has/
  );
});

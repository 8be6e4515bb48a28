import { WORKLOADS } from '../support/kernel';
import { Notebook } from '../support/notebook';
import { expect, expectState, expectSuccess, expectTasks, test } from './fixtures';

test('a session made inside the cell is watched, also after Restart and Run All @core', async ({
  newKernel,
  open,
  page
}) => {
  const kernel = await newKernel();
  const notebook = await open(kernel, [`${WORKLOADS}\nspark = start()\nquick(3)`, 'quick(5)']);
  const expectBothRuns = async () => {
    await expect(notebook.monitor(0)).toContainText('Spark is starting');
    await expectState(notebook.monitor(0), 'waiting');
    await expect(notebook.status).toContainText('starting');
    await expectState(notebook.monitor(1), 'succeeded');
    const jobs = await (await kernel.sparkUi()).jobs();
    await expectSuccess(notebook.monitor(0), async () => jobs.slice(0, 1));
    await expectSuccess(notebook.monitor(1), async () => jobs.slice(1));
    await expect(notebook.monitors).toHaveCount(2);
  };
  await notebook.command('notebook:run-all-cells');
  await expectBothRuns();

  await notebook.command('notebook:restart-run-all');
  await page.getByRole('dialog').getByRole('button', { name: 'Confirm Kernel Restart' }).click();
  await expectBothRuns();
});

test('spark.stop() loses nothing, and a new session starts afresh @core', async ({
  newKernel,
  open
}) => {
  const kernel = await newKernel();
  await kernel.startSpark();
  const notebook = await open(kernel, [
    'lopsided(); quick(3); spark.stop()',
    'spark = start("local[1]"); quick(4)',
    'quick(1); spark.stop(); spark = start("local[3]"); quick(6)'
  ]);
  await notebook.run(0);
  await expectState(notebook.monitor(0), 'succeeded');
  await expectTasks(notebook.monitor(0), 13, 13);
  await expect(notebook.status).toHaveText('Spark · stopped');
  await expect(notebook.monitor(0).getByRole('link')).toHaveCount(0);

  await notebook.run(1);
  await expectSuccess(notebook.monitor(1), async () => (await kernel.sparkUi()).jobs());
  await expect(notebook.status).toContainText('1 executor, 1 core,');

  await notebook.run(2);
  await expectState(notebook.monitor(2), 'succeeded');
  await expect(notebook.status).toContainText('3 cores');
  await notebook.load();
  await expect(notebook.monitor(0).locator('[data-finding="data-skew"]')).toContainText('24 MB');
  for (const [index, jobs, tasks] of [
    [0, '0 1', 13],
    [1, '0', 4],
    [2, '1 0', 7]
  ] as const) {
    await expect(notebook.monitor(index)).toHaveAttribute('data-jobs', jobs);
    await expectTasks(notebook.monitor(index), tasks, tasks);
    await expectState(notebook.monitor(index), 'succeeded');
  }
});

test('two notebooks each follow their own Spark, on neighbouring ports', async ({
  newKernel,
  open,
  gate,
  page,
  jupyter
}) => {
  const [one, two] = [await newKernel(), await newKernel()];
  const uis = [await one.startSpark('"local[1]"'), await two.startSpark('"local[3]"')];
  expect(Number(new URL(uis[1].url).port)).toBeGreaterThan(Number(new URL(uis[0].url).port));
  const tasks = gate();
  const first = await open(one, [`held(${tasks.name}, 4, free=1)`]);
  await first.run(0);
  await expectTasks(first.monitor(0), 1, 4);

  const second = await (await Notebook.create(page, jupyter, two, ['quick(2); quick(7)'])).show();
  await second.run(0);
  await expectSuccess(second.monitor(0), () => uis[1].jobs());
  await expect(second.monitor(0).getByRole('link')).toHaveAttribute('href', uis[1].url);
  await expect(second.status).toContainText('idle · 1 executor, 3 cores');

  await first.show();
  await expect(first.status).toContainText('busy · 1 executor, 1 core,');
  await expect(first.monitor(0).getByRole('link')).toHaveAttribute('href', uis[0].url);
  tasks.open();
  await expectSuccess(first.monitor(0), () => uis[0].jobs());

  await first.command('launcher:create');
  await expect(first.status).toBeHidden();
});

test('a run keeps more jobs than spark.ui.retainedJobs', async ({ newKernel, open, gate }) => {
  const kernel = await newKernel();
  const ui = await kernel.startSpark('ui_retainedJobs=10, ui_retainedStages=10');
  // Each gate lets fewer jobs through than Spark retains, however slow the page is.
  const gates = Array.from({ length: 8 }, gate);
  const source = `for name in [${gates.map(each => each.name).join(', ')}]:\n    [quick(2) for _ in range(4)]\n    wait_at(name)`;
  const notebook = await open(kernel, [source]);
  const monitor = notebook.monitor(0);
  await notebook.run(0);
  for (const [index, each] of gates.entries()) {
    await expectTasks(monitor, 8 * (index + 1), 8 * (index + 1));
    each.open();
  }
  const ids = Array.from({ length: 32 }, (_, id) => id).join(' ');
  await expectState(monitor, 'succeeded');
  await expect(monitor).toHaveAttribute('data-jobs', ids);
  await expectTasks(monitor, 64, 64);
  const retained = (await ui.jobs()).length;
  expect(retained).toBeLessThanOrEqual(10);

  await notebook.load();
  await expect(monitor).toHaveAttribute('data-jobs', ids);
  await expect(monitor).toContainText(`32 jobs; Spark dropped ${32 - retained} before`);
  await expectTasks(monitor, 2 * retained, 2 * retained);
});

test('Notebook 7 shows the monitor and the session', async ({ spark, gate, page, jupyter }) => {
  const jobs = await spark.ui.fromNowOn();
  const tasks = gate();
  const notebook = await Notebook.create(page, jupyter, spark.kernel, [
    `held(${tasks.name}, 4, free=1)`
  ]);
  await notebook.load('notebook');
  await notebook.run(0);
  await expectTasks(notebook.monitor(0), 1, 4);
  await notebook.monitor(0).getByRole('button', { name: 'Spark' }).click();
  await expect(notebook.monitor(0).locator('.jp-Sparkwatch-chart svg')).toBeVisible();
  await notebook.command('sparkwatch:show-session');
  await expect(page.locator('#sparkwatch-session')).toBeVisible();
  await expect(page.locator('#sparkwatch-session')).toContainText(spark.ui.appId);
  tasks.open();
  await expectSuccess(notebook.monitor(0), jobs);
});

import { Forwarder } from '../support/forwarder';
import { Jupyter } from '../support/jupyter';
import { Kernel } from '../support/kernel';
import { Notebook } from '../support/notebook';
import { expect, expectState, expectSuccess, expectTasks, SETTINGS, test } from './fixtures';

test("with Spark's UI off, the monitor and the status bar say so, and Cancel still works", async ({
  newKernel,
  open,
  gate
}) => {
  const kernel = await newKernel();
  await kernel.startSpark('ui_enabled=False');
  const notebook = await open(kernel, [
    'print(sc.range(5).sum())',
    'print(spark.version[0].isdigit())',
    `held(${gate().name})`
  ]);
  await notebook.command('notebook:run-all-cells');
  expect(await notebook.outputs(0)).toEqual(['10\n']);
  expect(await notebook.outputs(1)).toEqual(['True\n']);
  await expectState(notebook.monitor(0), 'succeeded');
  await expect(notebook.monitor(0)).toContainText('Set spark.ui.enabled to true');
  await expect(notebook.status).toContainText('UI is off');
  await expect(notebook.monitor(1)).toHaveCount(0);

  await notebook.monitor(2).getByRole('button', { name: 'Cancel' }).click();
  await expectState(notebook.monitor(2), 'cancelled');
  expect(await notebook.outputs(2)).toEqual(['Py4JJavaError']);
});

test('a killed driver is named, and later cells run untouched', async ({
  newKernel,
  open,
  gate
}) => {
  const kernel = await newKernel();
  await kernel.startSpark();
  const driver = Number(await kernel.execute('print(sc._gateway.proc.pid)'));
  const notebook = await open(kernel, [
    'quick(2)',
    `held(${gate().name}, 4, free=1)`,
    'print("alive")',
    'print(sc.range(5).sum())'
  ]);
  await notebook.run(0);
  await expectState(notebook.monitor(0), 'succeeded');
  await notebook.run(1);
  await expectTasks(notebook.monitor(1), 1, 4);
  process.kill(driver, 'SIGKILL');
  await expectState(notebook.monitor(1), 'failed');
  await expect(notebook.monitor(1)).toContainText(
    /The Spark driver is gone. Its JVM was killed by signal 9 \(SIGKILL\).*restart the kernel/
  );
  await expectTasks(notebook.monitor(1), 1, 4);
  await expect(notebook.status).toContainText('driver gone');
  await expect(notebook.monitor(0)).not.toContainText('driver');

  await notebook.outputs(1);
  await notebook.run(2);
  expect(await notebook.outputs(2)).toEqual(['alive\n']);
  await expectState(notebook.monitor(1), 'failed');
  await expect(notebook.monitor(1)).toContainText('The Spark driver is gone');

  await notebook.monitor(1).getByRole('button', { name: 'Start again' }).click();
  await expect(notebook.status).toContainText('Spark · idle');
  await notebook.run(3);
  expect(await notebook.outputs(3)).toEqual(['10\n']);
});

test('a cancel that does not get through is named, and a killed kernel ends the run', async ({
  newKernel,
  open,
  gate
}) => {
  const kernel = await newKernel();
  await kernel.startSpark();
  const pid = Number(await kernel.execute('print(os.getpid())'));
  const notebook = await open(kernel, [`held(${gate().name}, 4, free=1)`]);
  const monitor = notebook.monitor(0);
  await notebook.run(0);
  await expectTasks(monitor, 1, 4);
  await notebook.page.route('**/cancel*', route => route.abort());
  await monitor.getByRole('button', { name: 'Cancel' }).click();
  await expect(monitor).toContainText('The run could not be cancelled (Jupyter unreachable).');
  await expect(monitor).not.toContainText('Out of date');
  await expect(monitor.locator('.jp-Sparkwatch-state')).toHaveText('running');
  await expectState(monitor, 'running');

  process.kill(pid, 'SIGKILL');
  await expectState(monitor, 'failed');
  await expect(monitor).toContainText('The kernel stopped or restarted');
  await expect(notebook.status).toBeHidden();
});

test('a Jupyter server that is unreachable, or refuses a login, is named until it is back', async ({
  page,
  jupyter,
  spark,
  gate
}) => {
  const [jobs, early, late] = [await spark.ui.fromNowOn(), gate(), gate()];
  const network = await Forwarder.to(jupyter.url);
  const notebook = await Notebook.create(page, jupyter, spark.kernel, [
    `held(${early.name}, 4, free=1); quick(); held(${late.name}, 2); print("done")`
  ]);
  await notebook.load('lab', network.url);
  const monitor = notebook.monitor(0);
  await notebook.run(0);
  await expectTasks(monitor, 1, 4);

  await page.setExtraHTTPHeaders({ 'X-May': 'nothing' });
  await expect(monitor).toContainText(/does not permit this.*Log in again/);
  await page.setExtraHTTPHeaders({});
  await expect(monitor.locator('[data-problem]')).toHaveCount(0);

  network.cut();
  await expect(monitor).toContainText('The Jupyter server does not answer');
  early.open();
  await expect.poll(async () => (await jobs()).length).toBe(3);
  await expectTasks(monitor, 1, 4);
  network.mend();
  await expectTasks(monitor, 7, 9);
  await expect(monitor.locator('[data-problem]')).toHaveCount(0);
  await notebook.connected();
  late.open();
  await expectSuccess(monitor, jobs);
  expect(await notebook.outputs(0)).toEqual(['done\n']);
});

for (const [name, source, cause, remedy] of [
  ['bare', 'print("fine")', 'package missing from the kernel', 'Install it there with pip'],
  ['bash', 'echo fine', 'not a Python kernel', 'run PySpark in a Python (ipykernel) kernel']
]) {
  test(`the status bar says "${cause}", and the cell runs as usual`, async ({
    newKernel,
    open,
    page
  }) => {
    const notebook = await open(await newKernel(name), [source]);
    await expect(notebook.status).toContainText(cause);
    await notebook.run(0);
    expect((await notebook.outputs(0)).join('').trim()).toBe('fine');
    await expect(notebook.cell(0).locator('.jp-InputPrompt')).toHaveText('[1]:');
    await notebook.status.click();
    await expect(page.locator('#sparkwatch-session')).toContainText(remedy);
  });
}

test('code that could not be fetched is fetched again, and a button that needs it says so', async ({
  newKernel,
  jupyter,
  page
}) => {
  let isAway = true;
  const refused = new Set<string>();
  await page.route('**/jupyterlab-sparkwatch/static/*', async route => {
    const response = await route.fetch();
    const part = /GutterMarker|Change these settings/.exec(await response.text())?.[0];
    await (isAway && part
      ? route.abort().then(() => refused.add(part))
      : route.fulfill({ response }));
  });
  const kernel = await newKernel();
  await kernel.startSpark('sql_adaptive_enabled=False, sql_shuffle_partitions=1500');
  const work =
    "rows = spark.range(0, 9000, 1, 2).selectExpr('id % 3000 k').groupBy('k').count().collect()";
  const notebook = await (await Notebook.create(page, jupyter, kernel, [work, 'quick()'])).load();
  await notebook.run(0);
  await expectState(notebook.monitor(0), 'succeeded');
  const apply = notebook.monitor(0).getByRole('button', { name: 'Apply' });
  await apply.click();
  await expect(page.getByText('could not be loaded from the Jupyter server')).toBeVisible();
  await expect.poll(() => refused.size).toBe(2);

  isAway = false;
  await notebook.run(1);
  await expect(notebook.cell(0).locator('.jp-Sparkwatch-lineMark')).toBeVisible();
  await apply.click();
  await expect(page.locator('.jp-Dialog')).toContainText('spark.sql.shuffle.partitions');
});

test('without the server extension, the page reads Spark through the kernel', async ({
  environment,
  page
}) => {
  const jupyter = await Jupyter.start({
    environment,
    args: ['--ServerApp.jpserver_extensions=sparkwatch=False']
  });
  try {
    const kernel = await Kernel.start(jupyter);
    const ui = await kernel.startSpark();
    const notebook = await (
      await Notebook.create(page, jupyter, kernel, ['print(sc.range(5).sum())'])
    ).load();
    await notebook.run(0);
    expect(await notebook.outputs(0)).toEqual(['10\n']);
    await expectSuccess(notebook.monitor(0), () => ui.jobs());
    await expect(await notebook.section('All sessions')).toContainText(`${notebook.name}.ipynb`);
  } finally {
    await jupyter.stop();
  }
});

test('with Sparkwatch switched off, the kernel shows nothing in its place', async ({
  jupyter,
  spark,
  open
}) => {
  jupyter.setSettings({ [SETTINGS]: { enabled: false } });
  const notebook = await open(spark.kernel, ['%sparkwatch display', 'quick(); print("done")']);
  await expect(async () => {
    await notebook.run(0);
    expect((await notebook.outputs(0)).join()).toContain('the extension shows Spark cells');
  }).toPass();
  await notebook.run(1);
  await notebook.outputs(1);
  expect((await notebook.saved()).cells[1].outputs).toMatchObject([{ text: 'done\n' }]);
});

test('a run that both the kernel and the page follow shows once, and is saved once', async ({
  spark,
  open,
  gate
}) => {
  const hold = gate();
  const notebook = await open(spark.kernel, [
    `%sparkwatch display always\nheld(${hold.name}, 4, free=1)`
  ]);
  try {
    await notebook.run(0);
    await expectTasks(notebook.monitor(0), 1, 4);
    await expect(notebook.cell(0).locator('.sparkwatch-output')).toContainText('1/4 tasks');
    await expect(notebook.cell(0).locator('.sparkwatch-output')).toBeHidden();
    hold.open();
    await expectState(notebook.monitor(0), 'succeeded');
    await notebook.outputs(0);
    expect((await notebook.saved()).cells[0].outputs).toHaveLength(1);
    await expect(notebook.cell(0).getByText('succeeded', { exact: true })).toHaveCount(1);
  } finally {
    hold.open();
    await spark.kernel.execute('%sparkwatch display auto');
  }
});

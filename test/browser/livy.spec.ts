import path from 'node:path';

import { startFabricFront } from '../support/fabric-front';
import { inspectRun, rowsOf, show } from '../support/inspector';
import type { Jupyter } from '../support/jupyter';
import { SparkUi, WORKLOADS } from '../support/kernel';
import type { Notebook } from '../support/notebook';
import { expect, expectState, expectSuccess, expectTasks, test } from './fixtures';

const CONFIGURE =
  '%%configure\n{"executorMemory": "3072M", "executorCores": 4, "numExecutors": 10}';

/** Code that defines the workloads in a Livy session, whose environment is not the kernel's. */
function workloads({ home }: Jupyter): string {
  const gates = JSON.stringify(path.join(home, 'gates'));
  return `__import__('os').environ['SPARKWATCH_TEST_GATES'] = ${gates}\n${WORKLOADS}`;
}

/** From what a cell of the session printed. */
async function sparkUi(notebook: Notebook, index: number): Promise<SparkUi> {
  const [, url = '', appId = ''] =
    /at (\S+) as ([\w-]+)/.exec((await notebook.outputs(index)).join()) ?? [];
  return new SparkUi(url, appId);
}

for (const [client, kernelName, magic] of [
  ["sparkmagic's PySpark kernel", 'pysparkkernel', ''],
  ['our magics', 'python3', '%%spark\n']
] as const) {
  test(`through ${client}, %%configure sizes a session and skew shows under its cell`, async ({
    jupyter,
    servers,
    newKernel,
    open,
    gate
  }) => {
    const master = await servers.startMaster();
    servers.startWorker(master, '127.0.0.1', 4);
    jupyter.setLivy(await servers.startLivy(master));
    const [skew, held] = [gate(), gate()];
    const notebook = await open(await newKernel(kernelName), [
      CONFIGURE,
      `${magic}${workloads(jupyter)}\nprint('at', sc.uiWebUrl, 'as', sc.applicationId)`,
      `${magic}lopsided(${skew.name})`,
      `${magic}sc.setJobGroup('mine', 'My own')\nquick()`,
      `${magic}1 / 0`,
      `${magic}held(${held.name})`,
      `${magic}spark.range(0, 3, 1, 1).write.csv(GATES + '/' + sc.applicationId)\nsc.range(1, numSlices=1).foreach(lambda n: os.write(2, b'from a task\\n'))`
    ]);
    for (const index of [0, 1, 2, 3]) {
      await notebook.run(index);
    }
    await expect(notebook.monitor(1)).toContainText(/starting/);
    const ui = await sparkUi(notebook, 1);

    await expect(notebook.monitor(2).locator('[data-finding="data-skew"]')).toContainText('24 MB');
    await expectState(notebook.monitor(2), 'running');
    await notebook.monitor(2).getByRole('button', { name: 'Spark', exact: true }).click();
    await expect(notebook.monitor(2)).toContainText('7/8');
    await expect(notebook.monitors).toHaveCount(1);
    skew.open();
    const jobsIn = (isMine: boolean) => async () =>
      (await ui.jobs()).filter(job => (job.jobGroup === 'mine') === isMine);
    await expectSuccess(notebook.monitor(2), jobsIn(false));
    await expectSuccess(notebook.monitor(3), jobsIn(true));

    // The worker has room for one such executor, and a standalone master ignores their number.
    const executors =
      await ui.get<{ id: string; totalCores: number; maxMemory: number }[]>('executors');
    const [executor, ...others] = executors.filter(each => each.id !== 'driver');
    expect([executor?.totalCores, others]).toEqual([4, []]);
    expect(executor?.maxMemory).toBeGreaterThan(0.5 * 3072 * 2 ** 20);
    await expect(notebook.status).toHaveText('Spark · idle · 1 executor, 4 cores, 3.2 GB');
    await expect(notebook.cell(0).locator('.jp-Sparkwatch-checks')).toContainText(
      'spark.cores.max to 40'
    );
    const settings = await notebook.section('Configuration');
    const setting = (key: string) => settings.locator(`[data-setting="spark.executor.${key}"] td`);
    await expect(setting('memory')).toHaveText(['3072M', '3072M', '%%configure']);
    await expect(setting('instances')).toHaveText(['10', '1', 'the cluster']);

    await notebook.run(4);
    await expectState(notebook.monitor(4), 'failed');
    await expect(notebook.monitor(4)).toContainText('ZeroDivisionError: division by zero');
    await expect(notebook.monitor(4)).toContainText('0 jobs');
    await expect(notebook.monitor(4)).not.toContainText('0/0');

    await notebook.run(5);
    await expect(notebook.monitor(5)).toContainText('4/4 cores busy');
    await notebook.load();
    await notebook.monitor(5).getByRole('button', { name: 'Cancel' }).click();
    await expectState(notebook.monitor(5), 'cancelled');
    expect((await ui.jobs()).at(-1)?.status).toBe('FAILED');

    await notebook.run(6);
    await expectState(notebook.monitor(6), 'succeeded');
    const inspector = await inspectRun(notebook.monitor(6));
    await show(inspector, 'Logs');
    await inspector.getByLabel('Log', { exact: true }).selectOption('Executor 0, stderr');
    await inspector.getByRole('searchbox').fill('from a task');
    await expect(inspector.locator('pre')).toHaveText('from a task');
    await show(inspector, 'Data');
    await rowsOf(inspector, 'Outputs').getByRole('button', { name: 'Details' }).click();
    await inspector.getByRole('button', { name: 'Download the first part' }).click();
    await expect(inspector).toContainText(magic ? /Saved part-\S+ \(6 B\)/ : 'sparkmagic drops');
  });
}

test("without Spark's UI there is Livy's progress, and a session that ends says why", async ({
  jupyter,
  servers,
  newKernel,
  open,
  gate
}) => {
  const livy = await servers.startLivy();
  jupyter.setLivy(livy);
  const held = gate();
  const configure = (options: string) =>
    `%%configure\nspark.ui.enabled false\nspark.driver.extraJavaOptions ${options}`;
  const notebook = await open(await newKernel(), [
    configure('-Xms9g'),
    `%%spark\n${workloads(jupyter)}\nheld(${held.name}, 4, 2)`
  ]);
  await notebook.command('notebook:run-all-cells');
  const note = notebook.monitor(1).locator('[data-problem]');
  await expect(note).toContainText('did not start. Initial heap size set to a larger value');
  await expect(notebook.status).toContainText('session did not start');

  await notebook.setSource(0, configure('-XX:TieredStopAtLevel=1'));
  await notebook.run(0);
  await note.getByRole('button', { name: 'Start again' }).click();
  await expect(notebook.status).toContainText('UI is off');
  await notebook.run(1);
  await expect(notebook.monitor(1).getByRole('progressbar')).toHaveAttribute('aria-valuenow', '50');
  await expect(notebook.monitor(1)).toContainText("Livy's progress only");
  await expect(note).toContainText("Spark's UI is switched off");

  const sessions = await notebook.section('All sessions');
  await expect(sessions.getByRole('button', { name: `${notebook.name}.ipynb` })).toBeVisible();
  await sessions.getByRole('button', { name: 'Check connection' }).click();
  await expect(sessions).toContainText('Livy 0.9.0');
  const listed = (await (await fetch(`${livy}/sessions`)).json()) as { sessions: { id: number }[] };
  expect(listed.sessions).toHaveLength(1);
  const headers = { 'X-Requested-By': 'test' };
  await fetch(`${livy}/sessions/${listed.sessions[0]?.id}`, { method: 'DELETE', headers });
  await expectState(notebook.monitor(1), 'failed');
  await expect(note).toHaveAttribute('data-problem', /session-(gone|died)/);
  await expect(note.getByRole('button', { name: 'Start again' })).toBeVisible();
});

test("a killed kernel's session is marked as abandoned, and stops after a question", async ({
  page,
  jupyter,
  servers,
  newKernel,
  open
}) => {
  const livy = await servers.startLivy();
  jupyter.setLivy(livy);
  const kernel = await newKernel();
  await kernel.execute('%sparkwatch start');
  const notebook = await open(kernel, ['1']);
  const sessions = await notebook.section('All sessions');
  // Other tests' kernels may be listed too.
  await expect(
    sessions.locator('[data-abandoned="false"]', { hasText: notebook.name })
  ).toBeVisible();
  process.kill(Number(await kernel.execute("print(__import__('os').getpid())")), 'SIGKILL');
  await notebook.answer('OK');
  const row = sessions.locator('[data-abandoned="true"]');
  const count = async () =>
    ((await (await fetch(`${livy}/sessions`)).json()) as { total: number }).total;
  await row.getByRole('button', { name: 'Stop' }).click();
  await notebook.answer('Cancel');
  await expect(page.locator('.jp-Dialog')).toHaveCount(0);
  expect(await count()).toBe(1);
  await row.getByRole('button', { name: 'Stop' }).click();
  await notebook.answer('Stop');
  await expect(sessions).toContainText('It has no sessions.');
  expect(await count()).toBe(0);
});

test("behind Fabric's limits, a cell is monitored, waits out a pause, and is offered the room of its old session", async ({
  jupyter,
  servers,
  newKernel,
  open,
  gate,
  page
}) => {
  const fabric = await startFabricFront(await servers.startLivy('local[4]'));
  try {
    const skew = gate();
    const notebook = await open(await newKernel(), [
      `%sparkwatch connect ${fabric.url}`,
      `%%spark\n${workloads(jupyter)}`,
      `%%spark\nlopsided(${skew.name})`,
      '%%configure -f\n{"conf": {"spark.sql.shuffle.partitions": 3}}'
    ]);
    for (const index of [0, 1, 2]) {
      await notebook.run(index);
    }
    const monitor = notebook.monitor(2);
    await expectTasks(monitor, 9, 10);
    fabric.pauseSeconds = 3;
    await expect(monitor).toContainText('(HTTP 429), and wants a pause of 3 s');
    fabric.pauseSeconds = undefined;
    skew.open();
    await expectState(monitor, 'succeeded');
    await expect(monitor.locator('[data-finding="data-skew"]')).toContainText('24 MB');
    const { times } = fabric;
    const inMinuteFrom = (start: number): number =>
      times.filter(time => time >= start && time < start + 60_000).length;
    expect(Math.max(...times.map(inMinuteFrom))).toBeLessThanOrEqual(200);

    await notebook.run(3);
    await expect(notebook.monitor(3)).toContainText('no room for the new session');
    await notebook.monitor(3).getByRole('button', { name: 'Stop the old session first' }).click();
    await page.getByRole('dialog').getByRole('button', { name: 'Restart' }).click();
    await expect(notebook.cell(3)).toContainText('Livy session 1 started');
    await expect(notebook.cell(3).locator('[data-problem]')).toHaveCount(0);
  } finally {
    fabric.stop();
  }
});

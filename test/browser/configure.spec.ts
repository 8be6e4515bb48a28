import { AMBARI_LOGIN } from '../support/ambari';
import { WORKLOADS } from '../support/kernel';
import { expect, test } from './fixtures';

test('a %%configure cell is checked and completed while it is typed', async ({
  page,
  newKernel,
  open
}) => {
  const notebook = await open(await newKernel(), [
    '%%configure\n{"name": "😀", "executorMemroy": "4g"}'
  ]);
  const checks = notebook.cell(0).locator('.jp-Sparkwatch-checks');
  const underline = notebook.cell(0).locator('.jp-Sparkwatch-underline');
  await expect(checks).toContainText('Did you mean executorMemory?');
  await expect(underline).toHaveText('"executorMemroy"');
  await notebook.run(0);
  await expect(notebook.cell(0).locator('.jp-OutputArea')).toContainText(
    'Did you mean executorMemory?'
  );

  await notebook.setSource(0, '%%configure\n{"spark.executor.memory": "4g"}');
  await checks.getByRole('button', { name: 'Rewrite the cell' }).click();
  await expect(checks).toHaveCount(0);
  await expect(underline).toHaveCount(0);
  expect(JSON.parse((await notebook.source(0))!.replace('%%configure', ''))).toEqual({
    conf: { 'spark.executor.memory': '4g' }
  });

  await notebook.setSource(0, '%%configure\n');
  await notebook.cell(0).locator('.cm-content').click();
  await page.keyboard.press('ControlOrMeta+End');
  await page.keyboard.insertText('{"executor');
  await page.keyboard.press('Tab');
  await expect(page.locator('.jp-Completer-match')).toHaveText(['executorCores', 'executorMemory']);
  await page.keyboard.press('Enter');
  expect(await notebook.source(0)).toBe('%%configure\n{"executorCores');
});

test('the form writes the cell, the status bar applies it, and the panel shows the result @core', async ({
  page,
  servers,
  newKernel,
  open
}) => {
  const replies: Promise<string>[] = [];
  page.on('response', reply => {
    if (reply.url().includes('/sparkwatch/')) {
      replies.push(reply.text().catch(() => ''));
    }
  });
  const master = await servers.startMaster();
  servers.startWorker(master, '127.0.0.1', 2);
  const kernel = await newKernel();
  const notebook = await open(kernel, [
    '%%configure\n{\n  // Mine\n  "conf": {"spark.my.password": "hunter2", "spark.cores.max": 1}\n}',
    `${WORKLOADS}\nspark = start('${master}')`
  ]);
  await notebook.command('notebook:run-all-cells');
  await expect(notebook.status).toHaveText('Spark · idle · 1 executor, 1 core, 1.1 GB');

  const size = await notebook.section('Size');
  const values = { Executors: '2', 'Cores for each': '1', 'Memory for each': '768m' };
  for (const [label, value] of Object.entries(values)) {
    await size.getByLabel(label, { exact: true }).fill(value);
  }
  await size.getByRole('button', { name: 'Write the %%configure cell' }).click();
  await expect(notebook.status).toContainText('configuration changed, not applied');
  const written = await notebook.source(0);
  expect(written).toContain('// Mine');
  await page.getByRole('button', { name: 'Apply', exact: true }).click();
  await notebook.answer('Restart');
  await expect(notebook.cell(0)).toContainText('Spark restarted');
  await expect(notebook.status).toHaveText('Spark · idle · 2 executors, 2 cores, 1.6 GB');
  expect(await notebook.source(0)).toBe(written);

  await kernel.execute('quick(4)');
  const ui = await kernel.sparkUi();
  const executors = await ui.get<{ id: string; maxMemory: number }[]>('executors');
  const megabytes = Math.round(executors.find(each => each.id === '0')!.maxMemory / 1e6);
  await expect(notebook.sessionPanel).toContainText(ui.appId);
  await expect((await notebook.section('Executors')).getByRole('row')).toContainText([
    'Cores',
    `of ${megabytes} MB`,
    `of ${megabytes} MB`
  ]);
  const settings = await notebook.section('Configuration');
  const cells = (key: string) => settings.locator(`[data-setting="${key}"] td`);
  await expect(cells('spark.executor.memory')).toHaveText(['768m', '768m', '%%configure']);
  await expect(cells('spark.master')).toHaveText([master, master, "notebook's code"]);
  await expect(cells('spark.my.password')).toHaveText(['********', '********', '%%configure']);
  await settings.getByRole('searchbox').fill('showConsole');
  await expect(cells('spark.ui.showConsoleProgress').last()).toHaveText('spark-defaults.conf');

  await kernel.execute(
    "context().setLogLevel('INFO'); quick(); spark._jvm.org.slf4j.LoggerFactory.getLogger('a').error('<i>Mine')"
  );
  const log = await notebook.section('Driver log');
  await expect(log.locator('[data-level="INFO"]', { hasText: 'DAGScheduler' })).not.toHaveCount(0);
  await expect(log.locator('[data-level="ERROR"]')).toHaveText([/ERROR a: <i>Mine$/]);

  const defaults = await notebook.section('Cluster defaults');
  await expect(defaults.locator('[data-version="3"]')).toContainText(
    'spark.my.password added: ********'
  );

  const row = (await notebook.section('All sessions'))
    .getByRole('listitem')
    .filter({ hasText: notebook.name });
  await row.getByRole('button', { name: 'Stop' }).click();
  await notebook.answer('Stop');
  await expect(notebook.status).toHaveText('Spark · stopped');
  expect(await kernel.execute('print(context())')).toBe('None');
  const sent = (await Promise.all(replies)).join();
  expect(sent).toContain('spark.my.password');
  // The form's reply is the cell itself, which the page had already.
  expect(sent.replace(JSON.stringify(written), '')).not.toMatch(
    new RegExp(`hunter2|${AMBARI_LOGIN.password}`)
  );
});

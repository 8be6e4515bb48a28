import fs from 'node:fs';
import path from 'node:path';

import type { Locator, Page } from '@playwright/test';

import { RUN_MIME_TYPE } from '../../src/analysis/saved-runs/saved-run';
import { accessibilityFaults } from '../support/accessibility';
import type { Jupyter } from '../support/jupyter';
import { Kernel, WORKLOADS } from '../support/kernel';
import type { Row } from '../support/logs';
import { Notebook } from '../support/notebook';
import { startHub, startNbclassic, startPlainLab } from '../support/other-front-ends';
import { ROOT } from '../support/processes';
import { changeTheme } from '../support/theme';
import { expect, expectState, expectTasks, test as base } from './fixtures';

const START = `${WORKLOADS}\nspark = start()`;
const OUTPUT = '.sparkwatch-output';

const test = base.extend<{ own: (starting: Promise<Jupyter>) => Promise<Jupyter> }>({
  // eslint-disable-next-line no-empty-pattern
  own: async ({}, use) => {
    const started: Jupyter[] = [];
    await use(async starting => started[started.push(await starting) - 1]);
    await Promise.all(started.map(each => each.stop()));
  }
});

async function create(page: Page, jupyter: Jupyter, sources: string[]): Promise<Notebook> {
  jupyter.setSettings({ '@jupyterlab/notebook-extension:tracker': { windowingMode: 'none' } });
  return Notebook.create(page, jupyter, await Kernel.start(jupyter), sources);
}

/** The cell must wait at the gate `held`, with one of its four tasks done. */
async function expectLiveThenSummary(output: Locator, jupyter: Jupyter): Promise<void> {
  await expect(output).toContainText('1/4 tasks · 2/2 cores busy');
  await expect(output.getByRole('progressbar').first()).toHaveAttribute('aria-valuenow', '1');
  jupyter.open('held');
  await expect(output).toContainText(/succeeded in .*1 job, 4 tasks/);
}

test("a JupyterLab that has never heard of Sparkwatch shows the tour's warnings live, and saves them for one that has", async ({
  page,
  own,
  jupyter
}) => {
  const lab = await own(startPlainLab());
  const tour: Row[] = JSON.parse(
    fs.readFileSync(path.join(ROOT, 'examples/tour.ipynb'), 'utf8')
  ).cells;
  const code = tour.filter(cell => cell.cell_type === 'code' && cell.id !== 'apply');
  const sources = [...code.map(cell => cell.source.join('')), '%sparkwatch diagnose', ''];
  const notebook = await (await create(page, lab, sources)).load();
  const outputOf = (id: string) =>
    notebook.cell(code.findIndex(cell => cell.id === id)).locator(OUTPUT);
  expect(await page.evaluate(() => window.jupyterapp.listPlugins().join())).not.toContain(
    'sparkwatch'
  );
  await notebook.command('notebook:run-all-cells');

  await expect(outputOf('healthy')).toContainText(/Spark ✓ succeeded in/);
  await expect(outputOf('session')).toHaveCount(0);
  await expect(outputOf('healthy').locator('[data-finding]')).toHaveCount(0);
  await expect(outputOf('plan').locator('[data-finding="row-explosion"]')).toContainText(
    'Line 5: The join on country turns 250,000 rows into 45 million'
  );
  await expect(outputOf('driver').locator('[data-finding="slow-planning"]')).toContainText(
    'withColumns'
  );
  await expect(outputOf('skew').locator('[data-finding="data-skew"] pre')).toContainText(
    'spark.conf.set("spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes"'
  );
  const running = outputOf('straggler').and(page.locator('[data-state="running"]'));
  await expect(running.locator('[data-finding="time-skew"]')).toContainText('partition 13');
  await expect(outputOf('failure')).toContainText('ZeroDivisionError: division by zero');

  await changeTheme(page, 'JupyterLab Dark');
  await notebook.run(code.length);
  const inspector = notebook.cell(code.length).frameLocator('iframe');
  await expect(inspector.locator('[data-finding="row-explosion"]')).toContainText('[5] line 5');
  await inspector.getByRole('tab', { name: 'SQL' }).click();
  await expect(inspector.getByRole('tabpanel')).toContainText('join on country');
  await expect(inspector.locator('html')).toHaveCSS('color-scheme', 'dark');
  expect(await accessibilityFaults(page, OUTPUT)).toEqual([]);
  await changeTheme(page, 'JupyterLab Light');
  expect(await accessibilityFaults(page, OUTPUT)).toEqual([]);

  const saved = await notebook.saved();
  const summaries = saved.cells.map(
    (cell: Row) => cell.outputs.filter((each: Row) => each.data?.[RUN_MIME_TYPE]).length
  );
  expect(summaries).toEqual([0, 0, 1, 1, 1, 1, 1, 1, 1, 0, 0]);
  // Written straight to the disk, neither copy is signed, so neither is trusted.
  const copy = JSON.stringify({ ...saved, metadata: {} }, (key, value) =>
    key === 'trusted' ? undefined : value
  );
  const summaryOutputs = page.locator(OUTPUT).filter({ hasText: /succeeded in|failed after/ });
  for (const server of [lab, jupyter]) {
    fs.writeFileSync(path.join(server.home, 'notebooks/untrusted.ipynb'), copy);
    server.setSettings({ '@jupyterlab/notebook-extension:tracker': { windowingMode: 'none' } });
    await page.goto(`${server.url}lab/workspaces/untrusted?reset&token=${server.token}`);
    await expect(page.locator('.jp-Launcher')).toBeVisible();
    const kernelPreference = { shouldStart: false, canStart: false };
    await page.evaluate(
      options =>
        window.jupyterapp.commands.execute('docmanager:open', options).then(() => undefined),
      { path: 'untrusted.ipynb', kernelPreference }
    );
    const shown = server === lab ? summaryOutputs : page.locator('.jp-Sparkwatch-stored');
    await expect(shown.filter({ hasText: 'Slow planning' }).first()).toBeVisible();
    await expect(shown).toHaveCount(7);
    await expect(page.locator('.jp-OutputArea iframe')).toHaveCount(0);
  }
  await expect(summaryOutputs).toHaveCount(0);
});

test('nbclassic shows a run live, and its stop button cancels the jobs', async ({ page, own }) => {
  const classic = await own(startNbclassic());
  const { name } = await create(page, classic, [
    START,
    "held('held', 4, free=1)",
    "held('shut', 4, free=1)"
  ]);
  await page.goto(`${classic.url}notebooks/${name}.ipynb?token=${classic.token}`);
  await expect(page.locator('#kernel_indicator_icon')).toHaveClass(/kernel_idle_icon/);
  await page.getByRole('link', { name: 'Cell', exact: true }).click();
  await page.locator('#run_all_cells').click();
  const outputOf = (index: number) => page.locator('.code_cell').nth(index).locator(OUTPUT);
  await expectLiveThenSummary(outputOf(1), classic);
  await expect(outputOf(2)).toContainText('1/4 tasks');
  await page.getByTitle('interrupt the kernel', { exact: true }).click();
  await expect(outputOf(2)).toContainText('cancelled after');
  await expect(outputOf(0)).toHaveCount(0);
});

for (const [server, environment] of [
  ['has the extension', '.venv'],
  ['lacks Sparkwatch', '.cache/front-ends']
]) {
  test(`under JupyterHub a run shows once, on a server that ${server}`, async ({ page, own }) => {
    const hub = await own(startHub(environment));
    const notebook = await create(page, hub, [START, "held('held', 4, free=1)"]);
    await page.goto(new URL('/hub/login', hub.url).href);
    await page.getByLabel('Username').fill('ada');
    await page.getByRole('button', { name: 'Sign in' }).click();
    await page.waitForURL('**/user/ada/**');
    await notebook.load();
    await notebook.command('notebook:run-all-cells');
    if (environment === '.venv') {
      await expectTasks(notebook.monitor(1), 1, 4);
      await notebook.monitor(1).getByRole('button', { name: 'Cancel' }).click();
      await expectState(notebook.monitor(1), 'cancelled');
      await expect(notebook.panel.locator(OUTPUT)).toHaveCount(0);
    } else {
      await expectLiveThenSummary(notebook.cell(1).locator(OUTPUT), hub);
      await expect(notebook.monitors).toHaveCount(0);
    }
  });
}

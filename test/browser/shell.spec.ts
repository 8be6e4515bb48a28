import { accessibilityFaults } from '../support/accessibility';
import { PATIENCE_MS } from '../support/processes';
import { changeTheme } from '../support/theme';
import { expect, expectState, expectTasks, SETTINGS, test } from './fixtures';

const OURS = '.jp-Sparkwatch-host, .jp-Sparkwatch-status, #sparkwatch-session';

test('JupyterLab lets the keyboard reach the monitor and work its buttons', async ({
  spark,
  open,
  gate,
  page
}) => {
  const notebook = await open(spark.kernel, [`held(${gate().name}, 4, free=1)`, '']);
  const monitor = notebook.monitor(0);
  await notebook.run(0);
  await expectTasks(monitor, 1, 4);

  const toggle = monitor.getByRole('button', { name: 'Spark' });
  await notebook.select(0);
  await notebook.cell(0).focus();
  await expect(async () => {
    await page.keyboard.press('Tab');
    await expect(toggle).toBeFocused({ timeout: 50 });
  }).toPass({ intervals: [0], timeout: PATIENCE_MS });
  await page.keyboard.press('Enter');
  await expect(toggle).toHaveAttribute('aria-expanded', 'true');
  await page.keyboard.press('Space');
  await expect(toggle).toHaveAttribute('aria-expanded', 'false');
  await page.keyboard.press('Tab');
  await expect(monitor.getByRole('button', { name: 'Cancel' })).toBeFocused();
  await page.keyboard.press('Enter');
  await expectState(monitor, 'cancelled');
  await expect(toggle).toBeFocused();
});

test('the palette folds details, and switches Sparkwatch off and on', async ({
  spark,
  open,
  page
}) => {
  const notebook = await open(spark.kernel, ['quick(2)', 'quick(3)']);
  const choose = async (label: string) => {
    await notebook.command('apputils:activate-command-palette');
    await page.locator('.lm-CommandPalette-input').fill(label);
    await page.locator('.lm-CommandPalette-item', { hasText: label }).click();
  };
  await notebook.run(0);
  await expectState(notebook.monitor(0), 'succeeded');
  await notebook.select(0);
  await choose('Fold or Unfold Spark Details');
  await expect(notebook.monitor(0).getByRole('table')).toBeVisible();
  const popup = page.context().waitForEvent('page');
  await choose("Open Spark's UI");
  await expect(await popup).toHaveURL(`${spark.ui.url}/jobs/`);
  await page.bringToFront();

  await choose('Monitor Spark');
  await expect(notebook.monitors).toHaveCount(0);
  await expect(notebook.status).toBeHidden();
  const requests: string[] = [];
  page.on('request', request => requests.push(request.url()));
  await notebook.run(1);
  await notebook.outputs(1);
  expect(requests.filter(url => url.includes('/sparkwatch/kernels'))).toEqual([]);

  await choose('Monitor Spark');
  await expectTasks(notebook.monitor(0), 2, 2);
  await expectTasks(notebook.monitor(1), 3, 3);
});

test('axe finds no fault in any theme, and a chart follows a change of theme', async ({
  jupyter,
  spark,
  open,
  gate,
  page
}) => {
  jupyter.setSettings({ [SETTINGS]: { folding: 'unfolded', timeSkewFloorSeconds: 1 } });
  const notebook = await open(spark.kernel, [
    'try: sc.range(1).foreach(lambda n: 1 / n)\nexcept Exception: pass',
    `quick(2); held(${gate().name}, 4, free=3)`,
    '%%configure\n{"spark.executor.cores": 2, "queue": "a"}'
  ]);
  await notebook.command('notebook:run-all-cells');
  await notebook.status.click();
  await expect(page.locator('#sparkwatch-session')).toContainText(spark.ui.appId);
  for (const name of ['Configuration', 'Size', 'Driver log', 'Cluster defaults', 'All sessions']) {
    await expect(await notebook.section(name)).not.toContainText('Loading');
  }
  await expect(notebook.cell(2).locator('[data-severity="error"]').first()).toBeAttached();
  await expect(notebook.monitor(1).locator('[data-finding]')).toBeVisible();
  await expectState(notebook.monitor(0), 'failed');
  await notebook.monitor(1).scrollIntoViewIfNeeded();
  const done = notebook.monitor(1).locator('[data-segment="done"]').first();
  const colours = new Set<string>();
  for (const theme of ['JupyterLab Light', 'JupyterLab Dark', 'JupyterLab Dark High Contrast']) {
    await changeTheme(page, theme);
    const colour = await done.evaluate(node => getComputedStyle(node).backgroundColor);
    colours.add(colour);
    await expect(notebook.monitor(1).locator('.mark-area path')).toHaveCSS('fill', colour);
    expect(await accessibilityFaults(page, OURS), theme).toEqual([]);
  }
  expect(colours.size).toBeGreaterThan(1);
});

test('a notice tells of a long run that ends out of sight, and of no other', async ({
  jupyter,
  spark,
  open,
  gate,
  page
}) => {
  jupyter.setSettings({ [SETTINGS]: { noticeAfterSeconds: 0 } });
  const [seen, unseen] = [gate(), gate()];
  const notebook = await open(spark.kernel, [`held(${seen.name})`, `held(${unseen.name})`]);
  await notebook.command('notebook:run-all-cells');
  await expectState(notebook.monitor(0), 'running');
  seen.open();
  await expectState(notebook.monitor(0), 'succeeded');
  await expectState(notebook.monitor(1), 'running');

  await notebook.command('launcher:create');
  await expect(notebook.status).toBeHidden();
  unseen.open();
  const notice = page.locator('.Toastify__toast');
  await expect(notice).toHaveText([
    new RegExp(`Spark succeeded after .* in ${notebook.name}.ipynb`)
  ]);
  await notice.getByRole('button', { name: 'Show cell' }).click();
  await expect(notebook.cell(1)).toHaveClass(/jp-mod-active/);
  await expectState(notebook.monitor(1), 'succeeded');
});

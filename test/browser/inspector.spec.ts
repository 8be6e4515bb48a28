import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

import type { Locator, Page } from '@playwright/test';

import { accessibilityFaults } from '../support/accessibility';
import { INSPECTOR, rowsOf, show } from '../support/inspector';
import type { Jupyter } from '../support/jupyter';
import { bytesOf, logOf } from '../support/logs';
import { ROOT } from '../support/processes';
import { changeTheme } from '../support/theme';
import { expect, test } from './fixtures';

async function inspect(page: Page, jupyter: Jupyter, name: string): Promise<Locator> {
  fs.cpSync(logOf(name), path.join(jupyter.home, 'notebooks', name), { recursive: true });
  await page.evaluate(
    at => window.jupyterapp.commands.execute('sparkwatch:open-log', { path: at }),
    name
  );
  return page.locator(INSPECTOR);
}

// test/views/inspector.test.tsx has the tabs' figures. This test is for what needs Vega or real CSS.
test("a chart's points can be picked, and axe finds no fault on any tab, light or dark", async ({
  page,
  jupyter
}) => {
  await page.goto(`${jupyter.url}lab/workspaces/inspector?reset&token=${jupyter.token}`);
  await expect(page.locator('.jp-Launcher')).toBeVisible();
  await expect(page.locator('#jupyterlab-splash')).toHaveCount(0);

  await test.step('the skewed task, its stage and its query', async () => {
    const inspector = await inspect(page, jupyter, 'data-skew');
    await inspector.getByRole('button', { name: 'Diagnose' }).click();
    const points = inspector.locator('.mark-symbol path');
    await expect(points).toHaveCount(16);
    await inspector.getByRole('button', { name: 'normal' }).click();
    await expect(points).toHaveCount(1);
    await points.click();
    await expect(rowsOf(inspector, 'The chosen task')).toHaveText([/25\s*13/]);

    await show(inspector, 'Graph');
    await inspector.locator('[data-stage="4"]').click();
    await expect(rowsOf(inspector, 'Tasks')).toHaveCount(16);
    expect(await accessibilityFaults(page, INSPECTOR)).toEqual([]);
    await inspector.getByRole('button', { name: 'Job 2' }).click();
    await inspector.getByRole('button', { name: 'Query 0' }).click();
    await inspector.getByRole('button', { name: 'SortMergeJoin' }).click();
    await expect(rowsOf(inspector, 'SortMergeJoin').first()).toBeVisible();
    expect(await accessibilityFaults(page, INSPECTOR)).toEqual([]);
    await page.evaluate(() => window.jupyterapp.shell.currentWidget?.close());
    await expect(inspector).toHaveCount(0);
  });

  const inspector = await inspect(page, jupyter, 'io-4');
  await expect(inspector.getByRole('tab')).toHaveCount(14);
  for (const theme of ['JupyterLab Light', 'JupyterLab Dark']) {
    await changeTheme(page, theme);
    for (const name of await inspector.getByRole('tab').allTextContents()) {
      await show(inspector, name);
      await expect(inspector.getByRole('tabpanel', { name })).not.toContainText('cannot show');
      expect(await accessibilityFaults(page, INSPECTOR), `${name} in ${theme}`).toEqual([]);
    }
  }
});

test("the command's page needs nothing else, and a log's text stays text in it and in CSV", async ({
  page,
  jupyter,
  environment
}) => {
  const words = '=1+1,</script><img src=x>';
  const [log, html] = ['tricky', 'report.html'].map(name => path.join(jupyter.home, name));
  fs.writeFileSync(
    log,
    bytesOf('time-skew')
      .toString()
      .replaceAll('one slow task', words)
      .replaceAll('"time-skew"', '"</title><b>"')
  );
  execFileSync(path.join(ROOT, environment, 'bin/sparkwatch'), ['report', log, '--html', html]);
  const requests: string[] = [];
  page.on('request', request => request.url().startsWith('blob:') || requests.push(request.url()));
  await page.goto(`file://${html}`);
  const inspector = page.locator(INSPECTOR);
  await expect(page).toHaveTitle('</title><b> · Sparkwatch');
  await expect(inspector.locator('[data-finding="time-skew"]')).toContainText('Task 17');
  await show(inspector, 'Jobs');
  await expect(rowsOf(inspector, 'Jobs').last()).toContainText(words);
  await expect(inspector.locator('.mark-rect path')).toHaveCount(4);
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    inspector.getByRole('button', { name: 'CSV' }).click()
  ]);
  expect(fs.readFileSync(await download.path(), 'utf8')).toContain(
    `\r\n1,succeeded,"'${words}",2026-`
  );
  expect(await accessibilityFaults(page, INSPECTOR)).toEqual([]);
  await show(inspector, 'Metrics');
  await expect(inspector.getByRole('img', { name: 'Job latency' })).toContainText(/\d\d:\d\d:\d\d/);
  expect(requests).toEqual([`file://${html}`]);
});

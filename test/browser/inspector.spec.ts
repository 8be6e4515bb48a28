import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

import type { Locator, Page } from '@playwright/test';

import { accessibilityFaults } from '../support/accessibility';
import { INSPECTOR, rowsOf, show } from '../support/inspector';
import type { Jupyter } from '../support/jupyter';
import { bytesOf, logOf } from '../support/logs';
import { ROOT } from '../support/processes';
import { expect, test } from './fixtures';

async function inspect(page: Page, jupyter: Jupyter, name: string): Promise<Locator> {
  fs.cpSync(logOf(name), path.join(jupyter.home, 'notebooks', name), { recursive: true });
  await page.goto(`${jupyter.url}lab/workspaces/inspector?reset&token=${jupyter.token}`);
  await expect(page.locator('.jp-Launcher')).toBeVisible();
  await expect(page.locator('#jupyterlab-splash')).toHaveCount(0);
  await page.evaluate(
    at => window.jupyterapp.commands.execute('sparkwatch:open-log', { path: at }),
    name
  );
  return page.locator(INSPECTOR);
}

// The figures are those that the logs' README gives for what was planted.
for (const theme of ['JupyterLab Light', 'JupyterLab Dark']) {
  test(`every tab has its figures, and axe finds no fault in ${theme}`, async ({
    page,
    jupyter
  }) => {
    jupyter.setSettings({ '@jupyterlab/apputils-extension:themes': { theme } });
    const inspector = await inspect(page, jupyter, 'io-4');
    const expected = {
      Jobs: '1 to 25 of 32',
      Stages: 'write parquet',
      Graph: 'Zoom to fit',
      Data: 'default.region_totals',
      Diagnosis: 'No stage is skewed',
      Executors: 'driver',
      Storage: '304 KB',
      Environment: 'spark.eventLog.enabled',
      SQL: 'cross join',
      Metrics: 'Where task time goes',
      Logs: 'Spark names no log',
      'What If': 'will not help',
      Compare: 'Open a second inspector'
    };
    for (const [name, text] of Object.entries(expected)) {
      await show(inspector, name);
      await expect(inspector.getByRole('tabpanel')).toContainText(text);
      expect(await accessibilityFaults(page, INSPECTOR), name).toEqual([]);
    }
  });
}

test('a finding leads to its tasks, and ids lead from tab to tab', async ({ page, jupyter }) => {
  const inspector = await inspect(page, jupyter, 'data-skew');
  await inspector.getByRole('button', { name: 'Diagnose' }).click();
  await expect(rowsOf(inspector, 'Skewed stages')).toHaveText([/4.*25\s*22 MB\s*1.4 MB/]);
  await inspector.getByLabel('Baseline').selectOption('mean');
  await expect(rowsOf(inspector, 'Skewed stages')).toContainText(['2.7 MB']);
  const points = inspector.locator('.mark-symbol path');
  await expect(points).toHaveCount(16);
  await inspector.getByRole('button', { name: 'normal' }).click();
  await expect(points).toHaveCount(1);
  await points.click();
  await expect(rowsOf(inspector, 'The chosen task')).toHaveText([/25\s*13/]);
  await inspector.getByLabel('Factor').fill('9');
  await expect(inspector).toContainText('No stage is skewed');

  await show(inspector, 'Graph');
  await expect(inspector.locator('[data-skew="data"]')).toContainText('Stage 4');
  await inspector.locator('[data-stage="4"]').click();
  await inspector
    .getByRole('region', { name: 'Tasks', exact: true })
    .getByRole('button', { name: 'Read', exact: true })
    .click();
  await expect(rowsOf(inspector, 'Tasks').first()).toHaveText(/25\s*13.*22 MB/);
  expect(await accessibilityFaults(page, INSPECTOR)).toEqual([]);
  await inspector.getByRole('button', { name: 'Job 2' }).click();
  await inspector.getByRole('button', { name: 'Query 0' }).click();
  await inspector.getByRole('button', { name: 'SortMergeJoin' }).click();
  await expect(rowsOf(inspector, 'SortMergeJoin').first()).toContainText('number of output rows');
  expect(await accessibilityFaults(page, INSPECTOR)).toEqual([]);
});

test("the graph plays a job's failure and its repair", async ({ page, jupyter }) => {
  const inspector = await inspect(page, jupyter, 'failures-4');
  await inspector.getByLabel('Job filter').selectOption('5');
  await show(inspector, 'Graph');
  const stage = inspector.locator('[data-stage="8"]');
  await expect(inspector.locator('[data-stage]')).toHaveCount(2);
  await expect(stage).toHaveText(/Stage 8.1\s*retried/);
  const scrubber = inspector.getByRole('slider', { name: 'Time' });
  await scrubber.fill('0');
  await expect(stage).toHaveAttribute('data-state', 'waiting');
  await scrubber.fill('3000');
  await expect(stage).toHaveText(/Stage 8\s*running/);
  await scrubber.fill('8000');
  await expect(stage).toHaveAttribute('data-state', 'failed');
  await inspector.getByLabel('Speed').selectOption('16');
  await inspector.getByRole('button', { name: 'Play' }).click();
  await expect(stage).toHaveAttribute('data-state', 'retried');
  await show(inspector, 'Executors');
  await inspector.getByRole('searchbox').fill('137');
  await expect(rowsOf(inspector, 'Executors')).toHaveText([/0\s*removed/]);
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

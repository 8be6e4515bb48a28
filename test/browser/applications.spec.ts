import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

import { accessibilityFaults } from '../support/accessibility';
import { writeDailyRuns } from '../support/daily-runs';
import { loadLab, openLog, rowsOf, TAB } from '../support/inspector';
import { Jupyter } from '../support/jupyter';
import { logOf } from '../support/logs';
import { startStore } from '../support/object-stores';
import { expect, test } from './fixtures';

const NIGHTS = ['8', '4', '8', '8', '4', '1', '1', '1'].map(cores => `what-if-${cores}`);

test('a folder of applications opens as a table, and Compare explains the run that got slower', async ({
  jupyter,
  page
}) => {
  const folder = path.join(jupyter.home, 'notebooks/nights');
  await writeDailyRuns(folder, '<b>nightly</b>', NIGHTS);
  fs.cpSync(logOf('time-skew'), path.join(folder, 'app-skewed'));
  fs.cpSync(logOf('data-skew'), path.join(folder, 'eventlog_v2_rolled'), { recursive: true });
  fs.writeFileSync(path.join(folder, 'app-broken'), '{"Eve');
  execFileSync('tar', ['-czf', 'nights.tgz', 'nights'], { cwd: path.dirname(folder) });
  const tab = page.locator(TAB);
  const rows = rowsOf(tab, 'Applications');
  await loadLab(page, jupyter);
  for (const source of ['nights', 'nights.tgz']) {
    await openLog(page, source);
    await expect(tab.getByRole('status').first()).toHaveText(/^10 applications, [^;]* lost$/);
    await expect(rows.first()).toContainText(/time-skew.*Time skew/);
    await expect(rowsOf(tab, 'Not read')).toHaveText([
      'nights/app-broken is cut off or damaged before its first event.'
    ]);
    await expect.poll(() => page.workers().length).toBe(0);
    await expect(tab.getByRole('img', { name: 'Stage latency' })).toContainText('Slower');
    expect(await accessibilityFaults(page, TAB)).toEqual([]);
    await tab.getByRole('button', { name: 'Duration' }).click();
    await expect(rows.first()).toContainText('<b>nightly</b>');
    const note = tab.locator('[data-problem="slower"]');
    await expect(note).toContainText('(app-5)');
    await note.getByRole('button', { name: 'Compare' }).click();
    await expect(tab.locator('.jp-Sparkwatch-change')).toContainText(
      /slower.*local\[4\] to local\[1\]/
    );
    await page.evaluate(() => window.jupyterapp.commands.execute('application:close-all'));
  }
});

test('a log and a folder open from S3, below the folders that the server names', async ({
  page
}) => {
  const s3 = await startStore('s3', {
    'open/one': logOf('time-skew'),
    'open/two': logOf('data-skew')
  });
  const args = ['--Sparkwatch.log_folders=s3a://logs/open'];
  const jupyter = await Jupyter.start({ environment: '.venv', args, variables: s3.variables });
  const other = await page.context().newPage();
  try {
    const tab = other.locator(TAB);
    await loadLab(other, jupyter);
    await openLog(other, 's3a://logs/open/two/');
    await expect(tab.locator('[data-finding="data-skew"]')).toContainText('Task 25 read 22 MB');
    await openLog(other, 's3a://logs/private');
    await expect(tab.getByRole('alert')).toContainText('c.Sparkwatch.log_folders');
    await other.evaluate(() => {
      void window.jupyterapp.commands.execute('sparkwatch:open-log', { isPalette: true });
    });
    await expect(other.getByRole('dialog').getByRole('textbox')).toHaveValue('s3a://logs/open');
    await other.getByRole('dialog').getByRole('button', { name: 'Open' }).click();
    await expect(rowsOf(tab, 'Applications')).toHaveCount(2);
    await tab.getByRole('button', { name: 'time-skew' }).click();
    await expect(tab.locator('[data-finding="time-skew"]')).toContainText('Task 17');
  } finally {
    await other.close();
    await jupyter.stop();
    await s3.stop();
  }
});

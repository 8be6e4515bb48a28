import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';

import { zipSync } from 'fflate';

import { filesAt } from '../../src/hosts/cli/input/disk';
import { Application } from '../../src/model/application/application';
import { readLog } from '../../src/sources/event-log/read-log';
import { ApplicationReader } from '../../src/sources/spark-rest/application-reader';
import { readSnapshot } from '../../src/sources/spark-rest/snapshot';
import { accessibilityFaults } from '../support/accessibility';
import { GOLDEN, GOLDEN_IS_MISSING, SKIPS_GOLDEN } from '../support/golden';
import { loadLab, openLog, rowsOf, TAB } from '../support/inspector';
import { SparkUi } from '../support/kernel';
import { bytesOf, differences, logOf, reportOf, type Row } from '../support/logs';
import { PATIENCE_MS, ROOT } from '../support/processes';
import { expect, test } from './fixtures';

const ATTEMPTS = ['local-1430917381535_1', 'local-1430917381535_2'];

/** What does not depend on when it was read. */
function contentOf(model: Application, taskIds?: Set<number>): object {
  const stages = model.allAttempts.map(({ record, tasks }) => [
    `${record.stageId}.${record.attemptId}`,
    {
      ...record,
      row: undefined,
      tasks: [...tasks]
        .filter(task => taskIds?.has(task.taskId) ?? true)
        .sort((a, b) => a.taskId - b.taskId)
    }
  ]);
  const executors = model.executors?.map(
    ({ id, totalCores, maxTasks, completedTasks, failedTasks, maxMemory, addTime }) => ({
      id,
      totalCores,
      maxTasks,
      completedTasks,
      failedTasks,
      maxMemory,
      addTime
    })
  );
  const jobs = [...model.jobs].map(([id, job]) => [id, { ...job, row: undefined }]);
  return { jobs: Object.fromEntries(jobs), stages: Object.fromEntries(stages), executors };
}

test('an application is the same live, from its log and from a History Server, which its links move to @core', async ({
  jupyter,
  environment,
  historyPort,
  servers,
  newKernel,
  open,
  page
}) => {
  test.skip(SKIPS_GOLDEN, GOLDEN_IS_MISSING);
  const events = fs.mkdtempSync(path.join(jupyter.home, 'events'));
  ATTEMPTS.forEach(name =>
    fs.cpSync(path.join(GOLDEN, 'spark-events', name), path.join(events, name))
  );
  const starting = servers.startHistory(events, historyPort);
  const command = async (source: string, words = ['report', '--tasks']): Promise<Row> => {
    const installed = path.join(ROOT, environment, 'bin/sparkwatch');
    const options = { cwd: jupyter.home, maxBuffer: 1e8 };
    return JSON.parse(
      (await promisify(execFile)(installed, [...words, source, '--json'], options)).stdout
    );
  };
  const kernel = await newKernel();
  const ui = await kernel.startSpark(
    `app_name='<b>Mine</b>', eventLog_enabled=True, eventLog_dir='${events}', my_account_key='hunter2'`
  );
  const notebook = await open(kernel, [
    "lopsided()\nspark.range(0, 900, 1, 3).selectExpr('id % 3 k').groupBy('k').count().write.csv(GATES + '/' + sc.applicationId)\n" +
      'lines = sc.textFile(GATES + "/" + sc.applicationId).cache(); lines.count(); lines.count()\n' +
      'try: sc.range(1, numSlices=1).repartition(1).repartition(1).foreach(lambda n: 1 / n)\nexcept Exception: pass',
    'spark.stop()'
  ]);
  const live = new Application();
  const source = new ApplicationReader({ get: route => ui.get(route), now: Date.now }, live, {
    retainedJobs: () => 1000
  });
  await notebook.run(0);
  await expect(async () => {
    await source.read('run-ended');
    expect(await notebook.monitor(0).getAttribute('data-state')).toBe('failed');
  }).toPass({ intervals: [100], timeout: PATIENCE_MS });
  do {
    await source.read('run-ended');
  } while (source.isBehind);
  const ofDriver = await command(`${ui.url}/stages/stage/?id=1&attempt=0`);
  expect(ofDriver.problems).toEqual(['The application has not ended.']);
  await notebook.run(1);

  const { url } = await starting;
  const link = notebook.monitor(0).getByRole('link');
  await expect(link).toHaveAttribute('href', `${url}/history/${ui.appId}`);
  const history = new SparkUi(url, ui.appId);
  await expect
    .poll(async () => (await history.get<Row | null>(''))?.attempts[0].completed)
    .toBe(true);
  const log = path.join(
    events,
    fs.readdirSync(events).find(name => name.includes(ui.appId) && name[0] !== '.')!
  );
  const fromLog = await readLog(filesAt(log), log);
  const fromHistory = await readSnapshot(route => history.get(route), await history.get(''), {
    withDetails: true
  });
  expect(contentOf(fromLog.model)).toEqual(contentOf(fromHistory.model));
  // Live, tasks that end faster than they are polled are sampled.
  const seen = new Set(live.allAttempts.flatMap(each => [...each.tasks].map(task => task.taskId)));
  expect(seen.size).toBeGreaterThan(8);
  expect(contentOf(fromLog.model, seen)).toEqual(contentOf(live));

  const [ofLog, ofHistory] = [await command(log), reportOf(fromHistory)];
  for (const key of ['jobs', 'stages', 'executors', 'environment', 'findings', 'problems']) {
    expect(differences(ofLog[key], ofHistory[key], key)).toEqual([]);
  }
  expect([ofDriver.jobs, ofDriver.findings]).toEqual([ofHistory.jobs, ofHistory.findings]);
  expect(ofLog.findings).toMatchObject([
    { kind: 'task-failures', message: expect.stringContaining('ZeroDivisionError') },
    { kind: 'data-skew', stageId: 1 }
  ]);
  expect(ofLog.data.inputs).toMatchObject([{ format: 'rdd', rows: 3 }]);
  expect(ofLog.data.outputs).toMatchObject([{ format: 'csv', rows: 3 }]);
  expect(await command((await link.getAttribute('href'))!)).toEqual({
    ...ofLog,
    application: ofHistory.application
  });
  await expect(command(url)).rejects.toMatchObject({
    code: 2,
    stderr: expect.stringContaining('has several applications')
  });
  const [served, inFolder] = [
    await command(url, ['applications']),
    await command(events, ['applications'])
  ];
  const withoutSource = ({ applications }: Row): Row[] =>
    applications.map((each: Row) => ({ ...each, source: undefined }));
  expect(withoutSource(served)).toEqual(withoutSource(inFolder));
  expect(served.applications.map((each: Row) => each.source).sort()).toEqual(
    [ui.appId, 'local-1430917381535'].map(id => `${url}/history/${id}`).sort()
  );

  const replies: string[] = [];
  await page.context().route('**/sparkwatch/endpoints/*/read?*', async route => {
    const response = await route.fetch();
    replies.push(await response.text());
    await route.fulfill({ response });
  });
  const tab = page.locator(TAB);
  await notebook.command('sparkwatch:browse-history');
  await expect(tab.locator('tbody tr')).toHaveCount(3);
  expect(await accessibilityFaults(page, TAB)).toEqual([]);
  await tab.getByRole('button', { name: 'Rank these by time lost' }).click();
  await expect(tab.getByRole('status').first()).toHaveText(/^2 applications, [^;]* lost$/);
  await expect(rowsOf(tab, 'Applications').filter({ hasText: 'Mine' })).toContainText(
    'Failed tasks'
  );
  await notebook.command('sparkwatch:browse-history');
  await tab.getByRole('searchbox').fill('MINE');
  await expect(tab.locator('tbody tr')).toHaveCount(1);
  await tab.getByRole('button', { name: '<b>Mine</b>' }).click();
  await expect(tab.locator('[data-finding="data-skew"]')).toContainText(
    ofHistory.findings[1].message
  );
  await expect(tab).toContainText('ZeroDivisionError');
  await tab.getByLabel('Job filter').selectOption(`${ofLog.jobs[0].jobId}`);
  await tab.getByRole('tab', { name: 'Graph' }).click();
  await expect(tab.locator('.jp-Sparkwatch-edges')).toHaveAttribute('data-count', '2');
  const sent = replies.join();
  expect([sent.includes('spark.my.account.key'), sent.includes('hunter2')]).toEqual([true, false]);
  await notebook.command('sparkwatch:browse-history');
  await tab.getByRole('row', { name: 'local-1430917381535 1 ' }).getByRole('button').click();
  await expect(tab.getByRole('combobox', { name: 'Attempt' })).toHaveValue('1');
});

test('logs open from the file browser and by command, and one that cannot says why @core', async ({
  jupyter,
  page
}) => {
  test.skip(SKIPS_GOLDEN, GOLDEN_IS_MISSING);
  const root = path.join(jupyter.home, 'notebooks');
  const attempts = ATTEMPTS.map(name => [
    name,
    fs.readFileSync(path.join(GOLDEN, 'spark-events', name))
  ]);
  fs.cpSync(logOf('data-skew'), path.join(root, 'a log #1'), { recursive: true });
  fs.writeFileSync(path.join(root, 'logs.zip'), zipSync(Object.fromEntries(attempts)));
  fs.writeFileSync(path.join(root, 'cut.lz4'), bytesOf('slow-executor').subarray(0, -9000));
  fs.writeFileSync(path.join(root, 'empty'), '');
  const tab = page.locator(TAB);
  await loadLab(page, jupyter);
  await page.locator('.jp-DirListing-item', { hasText: 'a log #1' }).click({ button: 'right' });
  await page.getByRole('menuitem', { name: 'Open as Spark Event Log' }).click();
  await expect(tab.locator('[data-finding="data-skew"]')).toContainText('Task 25 read 22 MB');
  await expect(tab.getByLabel('Slowest stages').locator('tbody tr')).toHaveCount(3);
  expect(await accessibilityFaults(page, TAB)).toEqual([]);

  await openLog(page, 'logs.zip');
  await expect(tab).toContainText('2015-05-06 13:03:00 UTC');
  await tab.getByRole('combobox', { name: 'Attempt' }).selectOption('1');
  await expect(tab.getByRole('combobox', { name: 'Attempt' })).toHaveValue('1');
  await openLog(page, 'cut.lz4');
  await expect(tab).toContainText('The log is cut off. All before that was read.');
  await openLog(page, 'empty');
  await expect(tab.getByRole('alert')).toHaveText('empty is empty.');
  await openLog(page, 'no/such');
  await expect(tab.getByRole('alert')).toHaveText("no/such does not exist among Jupyter's files.");
  await page.evaluate(() => window.jupyterapp.commands.execute('sparkwatch:browse-history'));
  await expect(tab).toContainText('Nothing listens at 127.0.0.1');
});

test('reading is in a worker, which Cancel and closing the tab end', async ({ jupyter, page }) => {
  fs.cpSync(logOf('time-skew'), path.join(jupyter.home, 'notebooks/slow'));
  const tab = page.locator(TAB);
  await loadLab(page, jupyter);
  await page.context().route('**/files/slow', () => undefined);
  await openLog(page, 'slow');
  await expect(tab.getByRole('progressbar')).toBeVisible();
  await expect.poll(() => page.workers().length).toBe(1);
  await tab.getByRole('button', { name: 'Cancel' }).click();
  await expect.poll(() => page.workers().length).toBe(0);
  await tab.getByRole('button', { name: 'Read again' }).click();
  await expect.poll(() => page.workers().length).toBe(1);
  await page.evaluate(() => window.jupyterapp.commands.execute('application:close'));
  await expect.poll(() => page.workers().length).toBe(0);
  await page.context().unrouteAll({ behavior: 'ignoreErrors' });
  await openLog(page, 'slow');
  await expect(tab.locator('[data-finding="time-skew"]')).toContainText('Task 17');
});

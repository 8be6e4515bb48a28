/** What a platform team needs. Every test's server is under a URL prefix, as with JupyterHub. */

import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { gunzipSync } from 'node:zlib';

import { AMBARI_LOGIN } from '../support/ambari';
import { inspectRun, show } from '../support/inspector';
import { WORKLOADS } from '../support/kernel';
import { freePort, ROOT } from '../support/processes';
import { expect, expectState, expectSuccess, expectTasks, SETTINGS, test } from './fixtures';

test('a reader follows a run, and is told that they may not cancel or stop it', async ({
  page,
  spark,
  open,
  gate
}) => {
  await page.setExtraHTTPHeaders({ 'X-May': 'read' });
  const [jobs, tasks] = [await spark.ui.fromNowOn(), gate()];
  const notebook = await open(spark.kernel, [`held(${tasks.name}, 4, free=1)`]);
  const monitor = notebook.monitor(0);
  await notebook.run(0);
  await expectTasks(monitor, 1, 4);
  await monitor.getByRole('button', { name: 'Cancel' }).click();
  await expect(monitor).toContainText('The run could not be cancelled (not permitted).');
  await expect(monitor).not.toContainText('Try again');

  const sessions = await notebook.section('All sessions');
  const row = sessions.getByRole('listitem').filter({ hasText: spark.ui.appId });
  await row.getByRole('button', { name: 'Stop' }).click();
  await notebook.answer('Stop');
  await expect(page.getByText(/It was not stopped.*does not permit this/)).toBeVisible();
  tasks.open();
  await expectSuccess(monitor, jobs);
});

test('two tabs on one notebook show the same run, and either can cancel it', async ({
  context,
  spark,
  open,
  gate
}) => {
  const [jobs, tasks] = [await spark.ui.fromNowOn(), gate()];
  const first = await open(spark.kernel, [
    `held(${tasks.name}, 4, free=1)`,
    `held(${gate().name}, 3, free=1)`
  ]);
  const second = await first.inPage(await context.newPage()).load();
  await first.run(0);
  await expectTasks(first.monitor(0), 1, 4);
  await expectTasks(second.monitor(0), 1, 4);
  tasks.open();
  await expectSuccess(first.monitor(0), jobs);
  await expectSuccess(second.monitor(0), jobs);

  await first.run(1);
  await expectTasks(second.monitor(1), 1, 3);
  await second.monitor(1).getByRole('button', { name: 'Cancel' }).click();
  await expectState(first.monitor(1), 'cancelled');
  await expectState(second.monitor(1), 'cancelled');
  // Only the tab that ran the cells has their outputs, and so their summaries.
  const summaries = async (tab: typeof first) =>
    JSON.stringify(await tab.unsaved()).match(/vnd\.sparkwatch/g)?.length ?? 0;
  await expect.poll(() => summaries(first)).toBe(2);
  expect(await summaries(second)).toBe(0);
});

test('polling is no activity of the kernel, which can still be culled', async ({
  page,
  jupyter,
  spark,
  open
}) => {
  jupyter.setSettings({ [SETTINGS]: { idlePollSeconds: 2 } });
  const notebook = await open(spark.kernel, ['quick()']);
  await notebook.run(0);
  await expectState(notebook.monitor(0), 'succeeded');
  const poll = () => page.waitForResponse(/\/sparkwatch\/kernels\/.*\/read/);
  const lastActivity = async () =>
    (await jupyter.api<{ last_activity: string }>('GET', `kernels/${spark.kernel.id}`))
      .last_activity;
  await poll();
  const before = await lastActivity();
  await poll();
  await poll();
  expect(await lastActivity()).toBe(before);
});

test('planted secrets reach no reply, saved notebook, report or log', async ({
  page,
  jupyter,
  environment,
  newKernel,
  open
}) => {
  const replies: Promise<string>[] = [];
  page.on('response', reply => {
    if (reply.url().includes('/sparkwatch/')) {
      replies.push(reply.text().catch(() => ''));
    }
  });
  const livy = `http://127.0.0.1:${await freePort()}`;
  jupyter.setLivy(livy, {
    kernel_python_credentials: { url: livy, username: 'a', password: 'hunter2' },
    custom_headers: { 'X-Key': 'hunter2' }
  });
  const folder = fs.mkdtempSync(path.join(jupyter.home, 'secrets'));
  const [events = '', emitted = ''] = ['events', 'emitted'].map(name => path.join(folder, name));
  fs.mkdirSync(events);
  const emitter = 'spark.synapse.diagnostic.emitter';
  fs.writeFileSync(
    path.join(folder, 'spark.conf'),
    `spark.eventLog.enabled true
spark.eventLog.dir ${events}
spark.my.password hunter2
spark.my.url jdbc:postgresql://ada:hunter2@db/shop
spark.hadoop.fs.azure.account.key.shop.blob.core.windows.net hunter2
spark.hadoop.fs.azure.sas.data.shop.blob.core.windows.net sv=1&sig=hunter2
spark.executorEnv.API_KEY hunter2
spark.driver.extraJavaOptions -Ddb.pwd=hunter2
${emitter}s Folder
${emitter}.Folder.type File
${emitter}.Folder.uri ${emitted}`
  );
  const notebook = await open(await newKernel(), [
    `%%configure --file ${folder}/spark.conf\n{}`,
    `${WORKLOADS}
spark = start()
context().setLogLevel("ERROR")
url = spark.conf.get("spark.my.url")
spark.conf.set("spark.sql.my.apiKey", spark.conf.get("spark.my.password"))
spark.range(3).selectExpr(f"concat(id, '{url}')").collect()
spark._jvm.org.slf4j.LoggerFactory.getLogger("mine").error(f"Connecting to {url}")
context().setJobDescription(f"Reading {url}")
def connect(_):
    raise OSError(f"No route to {url}")
try:
    context().range(1, numSlices=1).foreach(connect)
except Exception:
    pass`,
    'spark.stop()'
  ]);
  await notebook.run(0);
  await notebook.run(1);
  const inspector = await inspectRun(notebook.monitor(1));
  await notebook.outputs(1);
  await show(inspector, 'SQL');
  await inspector.getByText('The plan as text').click();
  await expect(inspector).toContainText('Physical Plan');
  await show(inspector, 'Environment');
  await expect(inspector).toContainText('spark.my.url');
  await expect(await notebook.section('Configuration')).toContainText('spark.my.url');
  await expect(await notebook.section('Driver log')).toContainText('Connecting to jdbc');
  await expect(await notebook.section('Cluster defaults')).toContainText('spark.my.password');
  await expect(await notebook.section('All sessions')).toContainText(new URL(livy).host);
  await notebook.run(2);
  await expect(notebook.status).toHaveText('Spark · stopped');
  await expect(await notebook.section('Emitter')).toContainText('All has been delivered');

  const log = path.join(
    events,
    fs.readdirSync(events).find(name => !name.startsWith('.'))!
  );
  const sparkwatch = async (...args: string[]) =>
    (await promisify(execFile)(path.join(ROOT, environment, 'bin/sparkwatch'), args)).stdout;
  const html = path.join(folder, 'report.html');
  const text = await sparkwatch('report', log, '--html', html);
  const packed = /id="data"[^>]*>([^<]*)/.exec(fs.readFileSync(html, 'utf8'))![1]!;
  const places = {
    replies: (await Promise.all(replies)).join(),
    notebook: JSON.stringify(await notebook.saved()),
    text,
    json: await sparkwatch('report', log, '--json', '--tasks'),
    html: gunzipSync(Buffer.from(packed, 'base64')).toString(),
    comparison: await sparkwatch('compare', log, log),
    serverLog: jupyter.log
  };
  for (const place of ['replies', 'json', 'html'] as const) {
    expect(places[place]).toMatch(/No route to jdbc:postgresql:\/\/ada:\*+@db/);
  }
  expect(places.notebook).toContain('vnd.sparkwatch');
  const secret = new RegExp(`.{0,80}(hunter2|${AMBARI_LOGIN.password})`, 'g');
  const found = Object.entries(places).flatMap(([place, content]) =>
    (content.match(secret) ?? []).map(each => `${place}: ${each}`)
  );
  expect([...new Set(found)]).toEqual([]);
});

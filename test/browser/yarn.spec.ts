import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';

import { inspectRun, show } from '../support/inspector';
import { SparkUi, WORKLOADS } from '../support/kernel';
import { Notebook } from '../support/notebook';
import { ROOT } from '../support/processes';
import { YARN_CONF_DIR } from '../support/spark-servers';
import { expect, expectState, expectSuccess, expectTasks, test } from './fixtures';

const PROXY = 'http://127.0.0.2:8088/proxy';
const START = 'spark = start("yarn")\nsc = spark.sparkContext';

test('on YARN a session is sized, followed through the proxy, cancelled, queued and killed @yarn', async ({
  servers,
  environment,
  jupyter,
  page,
  newKernel,
  open,
  gate
}) => {
  const conf = await servers.startYarn();
  const configure = (body: object) => `%%configure\n${JSON.stringify({ ...body, conf })}`;
  const [kernel, other] = [await newKernel(), await newKernel()];
  for (const each of [kernel, other]) {
    await each.execute(`${WORKLOADS}\nos.environ["YARN_CONF_DIR"] = "${YARN_CONF_DIR}"`);
  }
  const tasks = gate();
  const notebook = await open(kernel, [
    configure({ executorMemory: '2g' }),
    configure({ executorMemory: '640m', numExecutors: 3 }),
    START,
    `sc.range(6, numSlices=6).foreach(lambda n: (os.write(2, b'from a task\\n'), n < 2 or wait_at(${tasks.name})))`,
    `held(${gate().name}, 2)`,
    `held(${gate().name}, 4, free=1)`,
    'print("alive")'
  ]);

  await test.step('a container that is too large is refused before anything starts', async () => {
    await notebook.run(0);
    expect(await notebook.outputs(0)).toEqual(['ConfigureError']);
    await expect(notebook.cell(0).locator('.jp-OutputArea')).toContainText(
      /The executor needs 2432m .* but the cluster's limit is 2g/
    );
  });

  await notebook.run(1);
  await notebook.run(2);
  await expect(notebook.status).toHaveText('Spark · idle · 3 executors, 3 cores, 2 GB');
  const driver = await kernel.sparkUi();
  const proxied = `${PROXY}/${driver.appId}`;
  const ui = new SparkUi(proxied, driver.appId);

  await test.step('the executors are as asked', async () => {
    const heap = 'sc._jvm.org.apache.spark.SparkEnv.get().conf().get("spark.executor.memory")';
    expect(await kernel.execute(`print(${heap})`)).toBe('640m');
    const executors = await ui.get<{ id: string; maxMemory: number }[]>('executors');
    // Spark's share of a heap: 0.6 of what is left after 300 MiB.
    const share = Math.floor((640 - 300) * 2 ** 20 * 0.6);
    const shares = executors.filter(each => each.id !== 'driver').map(each => each.maxMemory);
    expect(shares).toHaveLength(3);
    // Some collectors keep part of the heap back.
    shares.forEach(each => expect(Math.abs(each / share - 1)).toBeLessThan(0.1));
  });

  await test.step("the driver's UI redirects, and the run is followed all the same", async () => {
    const direct = await fetch(`${driver.url}/api/v1/applications`, { redirect: 'manual' });
    expect(direct.status).toBe(302);
    await notebook.run(3);
    await expectTasks(notebook.monitor(3), 2, 6);
    await expect(notebook.monitor(3).getByRole('link').first()).toHaveAttribute(
      'href',
      new RegExp(`^${proxied}`)
    );
    tasks.open();
    await expectSuccess(notebook.monitor(3), () => ui.jobs());
    const command = path.join(ROOT, environment, 'bin/sparkwatch');
    for (const url of [driver.url, proxied]) {
      const { stdout } = await promisify(execFile)(command, ['report', url, '--json']);
      expect(JSON.parse(stdout).jobs).toMatchObject([{ jobId: 0, numCompletedTasks: 6 }]);
    }
  });

  await test.step("an executor's log comes from its node", async () => {
    const inspector = await inspectRun(notebook.monitor(3));
    await show(inspector, 'Logs');
    await inspector.getByLabel('Log', { exact: true }).selectOption('Executor 1, stderr');
    await expect(inspector.locator('pre')).toContainText('from a task');
    await notebook.cell(3).getByRole('button', { name: 'Close' }).click();
  });

  await test.step('Cancel works, though the proxy passes on no POST', async () => {
    await notebook.run(4);
    await expectTasks(notebook.monitor(4), 0, 2);
    await notebook.monitor(4).getByRole('button', { name: 'Cancel' }).click();
    await expectState(notebook.monitor(4), 'cancelled');
    expect((await ui.jobs()).at(-1)?.status).toBe('FAILED');
    await notebook.outputs(4);
  });

  await test.step('a start that waits in a full queue says so, and Cancel withdraws it', async () => {
    const queued = await Notebook.create(page, jupyter, other, [configure({}), START]);
    await queued.show();
    await queued.command('notebook:run-all-cells');
    await expect(queued.monitor(1)).toContainText('Queued: the YARN queue is full');
    await expectState(queued.monitor(1), 'waiting');
    await queued.monitor(1).getByRole('button', { name: 'Cancel' }).click();
    expect((await queued.outputs(1)).at(-1)).toBe('Py4JJavaError');
    await expect(queued.cell(1).locator('.jp-OutputArea')).toContainText('was killed by user');
    await notebook.show();
  });

  await test.step('a killed application is named, and later cells run untouched', async () => {
    await notebook.run(5);
    await expectTasks(notebook.monitor(5), 1, 4);
    const cli = 'org.apache.hadoop.yarn.client.cli.ApplicationCLI';
    await other.execute(`from pyspark import SparkContext
jvm = SparkContext._jvm
words = SparkContext._gateway.new_array(jvm.java.lang.String, 3)
words[0], words[1], words[2] = "application", "-kill", "${ui.appId}"
cli = jvm.${cli}()
cli.setSysOutPrintStream(jvm.java.lang.System.out)
cli.run(words)`);
    await expectState(notebook.monitor(5), 'failed');
    await expect(notebook.monitor(5)).toContainText(/YARN lists it as KILLED: .* killed by user/);
    await expect(notebook.status).toContainText('session died');
    await expectState(notebook.monitor(3), 'succeeded');
    await expect(notebook.monitor(3)).not.toContainText('died');
    await notebook.run(6);
    expect(await notebook.outputs(6)).toEqual(['alive\n']);
  });
});

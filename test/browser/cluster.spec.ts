import { WORKLOADS } from '../support/kernel';
import { expect, expectJobs, expectState, expectSuccess, expectTasks, test } from './fixtures';

interface ITask {
  taskId: number;
  index: number;
  speculative: boolean;
  taskMetrics: { shuffleReadMetrics: { localBytesRead: number; remoteBytesRead: number } };
}

test('on separate executors: data skew shows while the task runs, and retries end at 100% @core', async ({
  newKernel,
  open,
  gate
}) => {
  const kernel = await newKernel();
  const ui = await kernel.startSpark('"local-cluster[2,1,1024]", executor_heartbeatInterval="2s"');
  const large = gate();
  const notebook = await open(kernel, [
    `lopsided(${large.name})`,
    `from pyspark import TaskContext
sc.range(4, numSlices=4).foreach(lambda n: 1 / (n != 2 or TaskContext.get().attemptNumber() >= 2))`,
    `def kill_executor_once(n):
    marker = os.path.join(GATES, ${gate().name})
    if n[0] == 3 and not os.path.exists(marker):
        open(marker, "w").close()
        import psutil
        next(each for each in psutil.Process().parents() if each.name() == "java").kill()
sc.range(4, numSlices=4).map(lambda n: (n, n)).partitionBy(4).foreach(kill_executor_once)`
  ]);
  await expect(notebook.status).toContainText('2 executors, 2 cores, 2.1 GB');

  await notebook.run(0);
  const finding = notebook.monitor(0).locator('[data-finding]');
  await expect(finding).toContainText(
    /is waiting for one task.* has read 24 MB; the median is 1 MB. .* lost so far/
  );
  await expect(finding).toHaveAttribute('data-finding', 'data-skew');
  await expectState(notebook.monitor(0), 'running');
  large.open();
  await expectSuccess(notebook.monitor(0), () => ui.jobs());
  const worst = (await ui.get<ITask[]>('stages/1/0/taskList')).find(task => task.index === 0)!;
  const { localBytesRead, remoteBytesRead } = worst.taskMetrics.shuffleReadMetrics;
  const megabytes = Math.round((localBytesRead + remoteBytesRead) / 1e6);
  await expect(finding).toContainText(`Task ${worst.taskId} read ${megabytes} MB`);

  await notebook.run(1);
  await expectState(notebook.monitor(1), 'succeeded');
  await expectTasks(notebook.monitor(1), 4, 4);
  expect((await ui.jobs())[1].numFailedTasks).toBe(2);
  await notebook.monitor(1).getByRole('button', { name: 'Spark' }).click();
  await expect(notebook.monitor(1)).toContainText('2 task failures');

  await notebook.run(2);
  await notebook.outputs(2);
  await expectState(notebook.monitor(2), 'succeeded');
  await expectTasks(notebook.monitor(2), 8, 8);
  expect((await ui.jobs())[2].numFailedTasks).toBeGreaterThan(0);
});

test('on a standalone cluster: a job waits for executors, and speculation ends at 100%', async ({
  servers,
  newKernel,
  open,
  gate
}) => {
  const master = await servers.startMaster();
  const kernel = await newKernel();
  const original = gate();
  const notebook = await open(kernel, [
    `${WORKLOADS}\nspark = start("${master}", speculation=True, speculation_quantile=0.5, speculation_efficiency_enabled=False)\nquick(2)`,
    `from pyspark import TaskContext
context().range(6, numSlices=6).foreach(lambda n: n == 0 and TaskContext.get().attemptNumber() == 0 and wait_at(${original.name}))`
  ]);
  await notebook.run(0);
  await expect(notebook.monitor(0)).toContainText('No executors yet');
  await expectState(notebook.monitor(0), 'waiting');
  await expect(notebook.status).toContainText('no executors');

  servers.startWorker(master, 'localhost');
  servers.startWorker(master, '127.0.0.1');
  await expectState(notebook.monitor(0), 'succeeded');
  await expect(notebook.status).toContainText('2 executors');

  await notebook.run(1);
  await expectState(notebook.monitor(1), 'succeeded');
  const ui = await kernel.sparkUi();
  await expectJobs(notebook.monitor(1), (await ui.jobs()).slice(1));
  await expectTasks(notebook.monitor(1), 6, 6);
  expect((await ui.get<ITask[]>('stages/1/0/taskList')).some(task => task.speculative)).toBe(true);
});

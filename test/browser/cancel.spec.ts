import { expect, expectState, expectSuccess, test } from './fixtures';

test("it says when the driver works alone or the cores are held, and Cancel spares others' jobs @core", async ({
  spark,
  open,
  gate,
  page
}) => {
  const jobs = await spark.ui.fromNowOn();
  const [driver, other, own] = [gate(), gate(), gate()];
  const notebook = await open(spark.kernel, [
    `import threading\nquick(1); wait_at(${driver.name})\nthreading.Thread(target=held, args=(${other.name}, 2)).start()`,
    `held(${own.name}, 3)`
  ]);
  await notebook.run(0);
  await expect(notebook.monitor(0)).toContainText('Only the driver is working');
  driver.open();
  await expect(notebook.monitor(0)).toContainText('2/2 cores busy');

  await notebook.run(1);
  const monitor = notebook.monitor(1);
  await expect(monitor).toContainText(
    `The cores are held by another job (job ${(await jobs())[1].jobId})`
  );
  await expectState(monitor, 'waiting');

  const request = new Promise<() => Promise<void>>(resolve => {
    void page.route('**/cancel*', route => resolve(() => route.continue()));
  });
  await monitor.getByRole('button', { name: 'Cancel' }).click();
  const letThrough = await request;
  await expect(monitor).toContainText('cancelling');
  await letThrough();
  await expectState(monitor, 'cancelled');
  expect((await jobs()).map(job => job.status)).toEqual(['SUCCEEDED', 'RUNNING', 'FAILED']);

  other.open();
  await expectSuccess(notebook.monitor(0), async () => (await jobs()).slice(0, 2));
  await notebook.load();
  await expectState(monitor, 'cancelled');
});

test('Cancel between two jobs stops the next, and an interrupted cell can still be cancelled', async ({
  spark,
  open,
  gate
}) => {
  const [driver, tasks] = [gate(), gate()];
  const notebook = await open(spark.kernel, [
    `quick(1); wait_at(${driver.name}); held(${tasks.name})`,
    `held(${tasks.name})`
  ]);
  await notebook.run(0);
  await expect(notebook.monitor(0)).toContainText('Only the driver is working');
  await notebook.monitor(0).getByRole('button', { name: 'Cancel' }).click();
  await expect(notebook.monitor(0)).toContainText('cancelling');
  driver.open();
  await expectState(notebook.monitor(0), 'cancelled');
  await notebook.outputs(0);

  await notebook.run(1);
  await expect(notebook.monitor(1)).toContainText('2/2 cores busy');
  await notebook.command('notebook:interrupt-kernel');
  await expect(notebook.monitor(1)).toContainText('The cell was interrupted; its jobs go on');
  await notebook.monitor(1).getByRole('button', { name: 'Cancel' }).click();
  await expectState(notebook.monitor(1), 'cancelled');
  expect((await spark.ui.jobs()).at(-1)?.status).toBe('FAILED');
});

test('Cancel stops a loop of jobs that are each shorter than a poll, and a job without a tag @core', async ({
  spark,
  open,
  gate
}) => {
  const notebook = await open(spark.kernel, [
    'while True: sc._jsc.sc().range(0, 1, 1, 1).count()',
    `sc.clearJobTags(); held(${gate().name})`
  ]);
  for (const index of [0, 1]) {
    await notebook.run(index);
    await expectState(notebook.monitor(index), 'running');
    await notebook.monitor(index).getByRole('button', { name: 'Cancel' }).click();
    await expectState(notebook.monitor(index), 'cancelled');
    expect(await notebook.outputs(index)).toEqual(['Py4JJavaError']);
  }
});

test('a cell that is run again can stop what its interrupted run left behind', async ({
  spark,
  open,
  gate
}) => {
  const notebook = await open(spark.kernel, [`held(${gate().name})`]);
  const monitor = notebook.monitor(0);
  await notebook.run(0);
  await expect(monitor).toContainText('2/2 cores busy');
  await notebook.command('notebook:interrupt-kernel');
  await notebook.outputs(0);

  const jobs = await spark.ui.fromNowOn();
  await notebook.setSource(0, 'quick(3)');
  await notebook.run(0);
  await expect(monitor).toContainText("The cores are held by this cell's previous run");
  await monitor.getByRole('button', { name: 'Stop previous run' }).click();
  await expectSuccess(monitor, jobs);
});

test('a streaming query runs between its batches too, until Cancel stops it', async ({
  spark,
  open
}) => {
  const notebook = await open(spark.kernel, [
    'query = spark.readStream.format("rate-micro-batch").option("rowsPerBatch", 1).load().writeStream.format("noop").trigger(processingTime="1 day").start()',
    'print(query.isActive)'
  ]);
  const monitor = notebook.monitor(0);
  await notebook.run(0);
  await expect(monitor).toContainText('Streaming, batch 0');
  await expect(monitor).toContainText('0/2 cores busy');
  await notebook.load();
  await expectState(monitor, 'running');
  await monitor.getByRole('button', { name: 'Cancel' }).click();
  await expectState(monitor, 'cancelled');
  await notebook.run(1);
  expect(await notebook.outputs(1)).toEqual(['False\n']);
});

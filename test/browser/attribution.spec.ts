import { expect, expectJobs, expectState, expectSuccess, expectTasks, test } from './fixtures';

test('Shift+Enter shows the run under its own cell, and ends as one line @core', async ({
  spark,
  open,
  gate
}) => {
  const jobs = await spark.ui.fromNowOn();
  const tasks = gate();
  const notebook = await open(spark.kernel, [`held(${tasks.name}, 8, free=3)`, 'print(1)']);
  await notebook.run(0);
  await notebook.run(1);
  const monitor = notebook.monitor(0);
  await expectState(monitor, 'running');
  await expectTasks(monitor, 3, 8);
  await expect(monitor).toContainText('2/2 cores busy');
  await expect(monitor.getByRole('link', { name: 'Spark UI' })).toHaveAttribute(
    'href',
    spark.ui.url
  );
  await expect(notebook.status).toHaveText(
    /^Spark · busy · 1 executor, 2 cores, [\d.]+ [MG]B · 1 job running$/
  );

  tasks.open();
  await expectSuccess(monitor, jobs);
  await expect(monitor.getByRole('progressbar')).toHaveCount(1);
  await expect(notebook.status).toContainText('idle');
  expect(await notebook.outputs(0)).toEqual([]);
  expect(await notebook.outputs(1)).toEqual(['1\n']);
  await expect(notebook.monitors).toHaveCount(1);
});

test('Run All gives each cell its jobs, however short, and stops at a failure @core', async ({
  spark,
  open
}) => {
  const jobs = await spark.ui.fromNowOn();
  const notebook = await open(spark.kernel, [
    'quick(1)',
    'total = 1 + 1',
    'quick(2); quick(3)',
    'sc.parallelize([0], 1).map(lambda n: 1 / n).count()',
    'quick(4)'
  ]);
  await notebook.command('notebook:run-all-cells');
  await expectState(notebook.monitor(3), 'failed');
  const all = await jobs();
  expect(all).toHaveLength(4);
  await expectSuccess(notebook.monitor(0), async () => all.slice(0, 1));
  await expectSuccess(notebook.monitor(2), async () => all.slice(1, 3));
  await expectJobs(notebook.monitor(3), all.slice(3));
  await expect(notebook.monitors).toHaveCount(3);

  await notebook.run(4);
  await expectSuccess(notebook.monitor(4), async () => (await jobs()).slice(4));
});

test('running a cell again replaces its run, and clearing its outputs removes it', async ({
  spark,
  open
}) => {
  const notebook = await open(spark.kernel, ['quick(2)', '']);
  const monitor = notebook.monitor(0);
  for (const tasks of [2, 5]) {
    const jobs = await spark.ui.fromNowOn();
    await notebook.setSource(0, `quick(${tasks})`);
    await notebook.run(0);
    await expectTasks(monitor, tasks, tasks);
    await expectSuccess(monitor, jobs);
    await expect(notebook.monitors).toHaveCount(1);
  }
  await notebook.command('notebook:clear-all-cell-outputs');
  await expect(notebook.monitors).toHaveCount(0);

  await notebook.run(0);
  await expectState(monitor, 'succeeded');
  await notebook.setSource(0, 'print("no Spark")');
  await notebook.run(0);
  expect(await notebook.outputs(0)).toEqual(['no Spark\n']);
  await expect(notebook.monitors).toHaveCount(0);
});

test('clear_output and %%capture leave the run in place', async ({ spark, open, gate }) => {
  const jobs = await spark.ui.fromNowOn();
  const tasks = gate();
  const clearing = `from IPython.display import clear_output\nquick(2)\nclear_output()\nheld(${tasks.name}, 3)\nclear_output()`;
  const notebook = await open(spark.kernel, [clearing, '%%capture\nquick(4)']);
  await notebook.command('notebook:run-all-cells');
  await expectTasks(notebook.monitor(0), 2, 5);
  tasks.open();
  await expectSuccess(notebook.monitor(1), async () => (await jobs()).slice(2));
  await expectSuccess(notebook.monitor(0), async () => (await jobs()).slice(0, 2));
});

test('a page that is reloaded while a cell runs rebuilds every run @core', async ({
  spark,
  open,
  gate
}) => {
  const jobs = await spark.ui.fromNowOn();
  const tasks = gate();
  const notebook = await open(spark.kernel, [
    'quick(3)',
    `quick(2)\nheld(${tasks.name}, 6, free=1)`
  ]);
  await notebook.command('notebook:run-all-cells');
  await expectTasks(notebook.monitor(1), 3, 8);

  await notebook.load();
  await expectState(notebook.monitor(1), 'running');
  await expectTasks(notebook.monitor(1), 3, 8);
  await expectSuccess(notebook.monitor(0), async () => (await jobs()).slice(0, 1));
  tasks.open();
  await expectSuccess(notebook.monitor(1), async () => (await jobs()).slice(1));
  await expect(notebook.monitors).toHaveCount(2);
});

test('jobs from threads go to the cell that asked for them @core', async ({ spark, open }) => {
  const jobs = await spark.ui.fromNowOn();
  const notebook = await open(spark.kernel, [
    `import threading, pyspark
from concurrent.futures import ThreadPoolExecutor
for kind in (threading.Thread, pyspark.InheritableThread):
    thread = kind(target=quick)
    thread.start()
    thread.join()
pool = ThreadPoolExecutor(2)
list(pool.map(quick, [1, 2]))`,
    'list(pool.map(quick, [4, 5])); pool.shutdown()'
  ]);
  await notebook.command('notebook:run-all-cells');
  await expectSuccess(notebook.monitor(1), async () => (await jobs()).slice(4));
  await expectSuccess(notebook.monitor(0), async () => (await jobs()).slice(0, 4));
});

test('a thread that outlives its cell keeps its jobs there', async ({ spark, open, gate }) => {
  const jobs = await spark.ui.fromNowOn();
  const later = gate();
  const notebook = await open(spark.kernel, [
    `import threading\nthread = threading.Thread(target=lambda: (wait_at(${later.name}), quick(7)))\nthread.start()`,
    'quick(2); thread.join()'
  ]);
  await notebook.command('notebook:run-all-cells');
  await expectTasks(notebook.monitor(1), 2, 2);
  later.open();
  await expectSuccess(notebook.monitor(0), async () => (await jobs()).slice(1));
  await expectSuccess(notebook.monitor(1), async () => (await jobs()).slice(0, 1));
});

test("the user's job group, description and tags stay theirs, and markup stays text", async ({
  spark,
  open,
  page
}) => {
  const jobs = await spark.ui.fromNowOn();
  const markup = '<img src=x onerror=document.title=42><b>nightly</b>';
  const notebook = await open(spark.kernel, [
    `sc.setJobGroup("mine", "${markup}"); sc.addJobTag("my-tag"); quick(2)`,
    'quick(3)',
    'sc.clearJobTags(); quick(4); sc._jsc.clearJobGroup()'
  ]);
  await notebook.command('notebook:run-all-cells');
  for (const index of [2, 1, 0]) {
    await expectSuccess(notebook.monitor(index), async () =>
      (await jobs()).slice(index, index + 1)
    );
  }
  const mine = { jobGroup: 'mine', description: markup };
  const tagged = { ...mine, jobTags: expect.arrayContaining(['my-tag']) };
  expect(await jobs()).toMatchObject([tagged, tagged, { ...mine, jobTags: [] }]);

  await notebook.monitor(0).getByRole('button', { name: 'Spark' }).click();
  await expect(notebook.monitor(0)).toContainText(markup);
  await expect(notebook.monitor(0).locator('img, b')).toHaveCount(0);
  expect(await page.title()).not.toBe('42');
});

test('a broadcast join with skipped stages ends at exactly the tasks that ran @core', async ({
  spark,
  open
}) => {
  const jobs = await spark.ui.fromNowOn();
  const notebook = await open(spark.kernel, [
    `from pyspark.sql import functions as F
left = spark.range(0, 1000, 1, 4).withColumn("key", F.col("id") % 10)
right = spark.range(10).withColumnRenamed("id", "key")
left.join(F.broadcast(right), "key").groupBy("key").count().orderBy("key").collect()`
  ]);
  await notebook.run(0);
  await expectSuccess(notebook.monitor(0), jobs);
  expect((await jobs()).length).toBeGreaterThan(2);
  expect((await jobs()).some(job => job.numSkippedTasks > 0)).toBe(true);
});

test('a stage that will be skipped is left out of the total while its job runs', async ({
  spark,
  open,
  gate
}) => {
  const tasks = gate();
  const notebook = await open(spark.kernel, [
    'pairs = sc.range(20, numSlices=5).map(lambda n: (n, n)).partitionBy(2); pairs.count()',
    `pairs.mapValues(lambda n: wait_at(${tasks.name})).groupBy(lambda pair: 0, 3).count()`
  ]);
  await notebook.command('notebook:run-all-cells');
  await expect(notebook.monitor(1)).toContainText('2/2 cores busy');
  await expectTasks(notebook.monitor(1), 0, 2 + 3);
  expect((await spark.ui.jobs()).at(-1)?.numTasks).toBe(5 + 2 + 3);
});

test("a streaming query's batches stay with the cell that started it @core", async ({
  spark,
  open,
  gate
}) => {
  const jobs = await spark.ui.fromNowOn();
  const later = gate();
  const notebook = await open(spark.kernel, [
    `stream = spark.readStream.format("rate").option("numPartitions", 1).load()
query = stream.writeStream.foreachBatch(lambda batch, _: batch.collect()).trigger(processingTime="1 second").start()`,
    `quick(5); wait_at(${later.name})`,
    'query.stop()'
  ]);
  await notebook.command('notebook:run-all-cells');
  await expect(notebook.monitor(0)).toContainText(/Streaming, batch [3-9]/);
  await expectState(notebook.monitor(0), 'running');
  later.open();
  await notebook.outputs(2);

  await expectState(notebook.monitor(0), 'succeeded');
  await expectJobs(
    notebook.monitor(0),
    (await jobs()).filter(job => job.jobGroup)
  );
  await expectSuccess(notebook.monitor(1), async () => (await jobs()).filter(job => !job.jobGroup));
  await expect(notebook.monitors).toHaveCount(2);
});

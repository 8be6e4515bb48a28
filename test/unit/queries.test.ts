import { Application } from '../../src/model/application/application';
import { AllTasksReader } from '../../src/monitor/inspection/all-tasks-reader';
import { QueryReader } from '../../src/sources/spark-rest/query-reader';
import { follow, ListedSpark } from '../support/recorded-spark';
import { activeStage, at, job, task } from '../support/spark-rows';

const query = (id: number, fields = {}) => ({
  id,
  status: 'COMPLETED',
  submissionTime: at(0),
  duration: 0,
  successJobIds: [id],
  ...fields
});

test('new queries are found while Spark drops old ones, at a cost that does not grow', async () => {
  const [spark, application] = [new ListedSpark(), new Application()];
  const reader = new QueryReader(spark, application);
  spark.queries = Array.from({ length: 1000 }, (_, id) => query(id));
  await reader.read(() => false);
  spark.queries = [...spark.queries.slice(3), query(1000), query(1001), query(1005)];
  spark.rowsSent = 0;
  await reader.read(() => false);
  expect([...application.queries.keys()].slice(-4)).toEqual([999, 1000, 1001, 1005]);
  expect(spark.rowsSent).toBeLessThan(120);
});

test('a query is read again until it has ended and has its metrics', async () => {
  const [spark, application] = [new ListedSpark(), new Application()];
  const reader = new QueryReader(spark, application);
  const nodes = (metrics: object[]) => [{ nodeId: 0, metrics }];
  spark.queries = [query(0, { status: 'RUNNING', nodes: nodes([]) })];
  await reader.read(() => true);
  spark.queries = [query(0, { nodes: nodes([]) })];
  expect(await reader.read(() => true)).toBe(true);
  spark.queries = [query(0, { nodes: nodes([{ name: 'rows', value: '1' }]) })];
  expect(await reader.read(() => true)).toBe(false);
  expect(application.queryOfJob(0)?.row).toEqual(spark.queries[0]);
});

test("all of a stage's tasks are read once, and only the one that ran on is read again", async () => {
  const spark = new ListedSpark();
  const tasks = Array.from({ length: 2500 }, (_, id) => task(id, id, id ? 5 : undefined));
  spark.jobs = [job(0, 'RUNNING', { stageIds: [0] })];
  spark.stages = [activeStage(0, 2500, tasks)];
  spark.tasks['0/0'] = tasks;
  const whole = new AllTasksReader(spark, (await follow(spark).poll()).allAttempts[0]);
  do {
    await whole.read();
  } while (whole.isBehind);
  tasks[0] = task(0, 0, 9000);
  spark.rowsSent = 0;
  await whole.read();
  expect([whole.tasks?.size, whole.tasks?.at(0).duration, spark.rowsSent]).toEqual([2500, 9000, 1]);
});

import { defaultsHistory } from '../../src/analysis/settings/defaults-history';
import { executorMemory, fitOnNode } from '../../src/analysis/settings/executor-memory';
import { filterLog, readLogRecords } from '../../src/analysis/inspection/log-records';
import { summarizeSession } from '../../src/analysis/run/session-summary';
import { compareSettings } from '../../src/analysis/settings/comparison';
import type { IDefaultsVersion } from '../../src/model/endpoint';
import type { KernelActivity } from '../../src/model/kernel/kernel-activity';
import type { ISessionFacts } from '../../src/model/kernel/session';
import { readExecutor } from '../../src/sources/spark-rest/replies';

const MIB = 2 ** 20;
const GIB = 2 ** 30;

test('an executor runs no more tasks than it has slots, though Spark counts more as they change', () => {
  const running = activeTasks => readExecutor({ maxTasks: 2, activeTasks }).activeTasks;
  expect([1, 2, 3].map(running)).toEqual([1, 2, 2]);
});

describe("an executor's memory", () => {
  it('has the 434.4 MiB that Spark reports for execution and storage in a heap of 1g', () => {
    const { execution, storage, reserved, container } = executorMemory({}, 'standalone');
    expect((execution + storage) / MIB).toBeCloseTo(434.4);
    expect([reserved, container]).toEqual([300 * MIB, GIB]);
  });

  it.each([
    [{ 'spark.executor.memory': '2g' }, 2048 + 384],
    [{ 'spark.executor.memory': '8g' }, 8192 + 819],
    [{ 'spark.executor.memory': '8g', 'spark.executor.memoryOverheadFactor': '0.25' }, 8192 + 2048],
    [
      { 'spark.executor.memoryOverhead': '512', 'spark.executor.pyspark.memory': '1g' },
      1024 + 512 + 1024
    ],
    [
      { 'spark.memory.offHeap.enabled': 'true', 'spark.memory.offHeap.size': '1g' },
      1024 + 384 + 1024
    ]
  ])(
    "is in a container of the size that Spark's configuration guide gives: %j",
    (settings, mib) => {
      expect(executorMemory(settings, 'yarn').container).toBe(mib * MIB);
    }
  );

  it("has Kubernetes' own factor for its overhead, unless the executor's is set", () => {
    const settings = {
      'spark.executor.memory': '8g',
      'spark.kubernetes.memoryOverheadFactor': '0.4'
    };
    const withOwn = { ...settings, 'spark.executor.memoryOverheadFactor': '0.25' };
    expect(executorMemory(settings, 'kubernetes').overhead).toBe(3276 * MIB);
    expect(executorMemory(withOwn, 'kubernetes').overhead).toBe(2048 * MIB);
    expect(executorMemory(settings, 'yarn').overhead).toBe(819 * MIB);
  });

  it('keeps nothing for storage with a storageFraction of 0, which Spark allows', () => {
    expect(executorMemory({ 'spark.memory.storageFraction': '0' }, 'yarn').storage).toBe(0);
  });

  it('fits on a node as often as the scarcer of cores and memory allows', () => {
    const node = { cores: 16, memory: 30 * GIB };
    expect(fitOnNode({ cores: 4, memory: 9 * GIB }, node)).toEqual({
      perNode: 3,
      limitedBy: 'memory',
      unused: { cores: 4, memory: 3 * GIB }
    });
    expect(fitOnNode({ cores: 32, memory: GIB }, node)).toMatchObject({
      perNode: 0,
      limitedBy: 'cores'
    });
  });
});

describe('requested beside effective', () => {
  const facts = {
    kind: 'classic',
    master: 'local[2]',
    driverHeap: GIB,
    requested: [
      {
        origin: '%%configure',
        settings: {
          'spark.driver.memory': '4g',
          'spark.executor.memory': '2g',
          'spark.a': '1',
          'spark.jars': 'a.jar'
        }
      },
      { origin: "notebook's code", settings: { 'spark.a': '2' } }
    ]
  } as unknown as ISessionFacts;
  const effective = {
    'spark.driver.memory': '4g',
    'spark.executor.memory': '2g',
    'spark.a': '2',
    'spark.jars': 'file:///work/a.jar',
    'spark.app.id': 'local-1'
  };
  const row = (key: string) => compareSettings(facts, effective, []).find(each => each.key === key);

  it("believes the JVM and the master, not Spark's echo of a request", () => {
    expect(row('spark.driver.memory')).toMatchObject({ effective: '1.1 GB', differs: true });
    expect(row('spark.executor.memory')).toMatchObject({
      effective: 'unused in local mode',
      origin: '%%configure',
      differs: true
    });
  });

  it('names the origin that won', () => {
    expect(row('spark.a')).toMatchObject({
      requested: '1',
      origin: "notebook's code",
      differs: true
    });
    expect(row('spark.jars')).toMatchObject({ origin: '%%configure', differs: false });
    expect(row('spark.app.id')).toMatchObject({ origin: 'Spark', isMain: false });
  });
});

it("sets each version of a cluster's defaults against the last of its own group", () => {
  const version = (number: number, group: string, memory: string) =>
    ({ version: number, group, settings: { memory } }) as unknown as IDefaultsVersion;
  const history = defaultsHistory([
    version(1, 'Default', '1g'),
    version(2, 'Large', '8g'),
    version(3, 'Default', '2g')
  ]);
  expect(history.map(each => each.changes)).toEqual([
    [{ key: 'memory', before: '1g', after: '2g' }],
    undefined,
    undefined
  ]);
});

it('keeps a stack trace with its record when the log is filtered', () => {
  const lines = [
    '26/12/20 00:33:40 INFO SparkContext: Submitted application: ERROR in a name',
    '26/12/20 00:33:40 ERROR SparkContext: Error initializing SparkContext.',
    'org.apache.spark.SparkException: Asked to launch cluster',
    '\tat org.apache.spark.SparkContext.<init>(SparkContext.scala:583)',
    '{"ts":"2026-12-20T00:33:40.123Z","level":"WARN","msg":"Slow"}'
  ];
  const texts = (...filter: ['TRACE' | 'WARN', string]) =>
    filterLog(readLogRecords(lines), ...filter).map(each => each.text);
  expect(texts('WARN', '')).toEqual([lines.slice(1, 4).join('\n'), lines[4]]);
  expect(texts('TRACE', ' asked TO ')).toEqual([lines.slice(1, 4).join('\n')]);
});

it.each([
  ['stopping', 'stopping'],
  ['stopped', 'stopped'],
  ['failed', 'stopped']
])('a session that is %s shows as %s', (state, shown) => {
  const activity = { currentSession: { facts: { state } } } as unknown as KernelActivity;
  expect(summarizeSession(activity, undefined, 0).state).toBe(shown);
});

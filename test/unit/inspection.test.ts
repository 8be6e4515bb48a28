import { inspectorDataOf } from '../../src/analysis/application/inspector-data';
import { relativePath, storageExplorerLink } from '../../src/analysis/inputs-and-outputs/paths';
import { DEFAULT_THRESHOLDS } from '../../src/analysis/findings/thresholds';
import { filesAt } from '../../src/hosts/cli/input/disk';
import { toDelimitedText } from '../../src/analysis/inspection/csv';
import {
  cellsOf,
  executorUsage,
  executorLimitOf
} from '../../src/analysis/inspection/executor-usage';
import { throughput, totalsBy } from '../../src/analysis/inspection/metrics';
import { scopeOfJobs, wholeScope } from '../../src/analysis/scope/scope';
import { DIAGNOSIS_PRESET, sampleOf, skewIn } from '../../src/analysis/inspection/skewed-stages';
import { stageAtTime, stageGraph } from '../../src/analysis/inspection/stage-graph';
import { duration, PHASES, quantiles, rowsOf, valuesOf } from '../../src/analysis/scope/tasks';
import { sum } from '../../src/analysis/statistics';
import { packRecording, unpackRecording } from '../../src/model/recording/packed-recording';
import { readLog } from '../../src/sources/event-log/read-log';
import { withModel } from '../../src/sources/spark-rest/rows-to-model';
import { layOut } from '../../src/views/inspector/graph/layout';
import { bytesOf, fileOf, logOf, reportOf, type Row } from '../support/logs';
import { answer } from '../support/recorded-spark';

/** By way of the form in which it reaches the page. */
async function scopeOf(name: string) {
  return wholeScope(
    withModel(unpackRecording(packRecording(await readLog(filesAt(logOf(name)), name))))
  );
}

// Figures are Spark's answers, or those that the logs' README gives for what was planted.
describe("the inspector's figures", () => {
  test('skew is against the mean, and its sample keeps the worst task', async () => {
    const found = (await scopeOf('data-skew')).stages.flatMap(
      stage => skewIn(stage, 'dataSkew', DIAGNOSIS_PRESET) ?? []
    );
    expect(
      found.map(({ stage, baseline, skewed }) => [
        stage.key,
        Math.round(baseline),
        skewed.map(row => stage.tasks.at(row).taskId)
      ])
    ).toEqual([['4', 2_651_036, [25]]]);
    expect(sampleOf(found[0], 4)).toHaveLength(4);
    expect(sampleOf(found[0], 1)).toEqual(found[0].skewed);
    expect(
      (await scopeOf('data-skew-aqe')).stages.filter(stage =>
        skewIn(stage, 'dataSkew', DIAGNOSIS_PRESET)
      )
    ).toEqual([]);
  });

  test("quantiles and scheduler delay are Spark's, and a task's phases add up to its time", async () => {
    const { tasks } = (await scopeOf('spill')).stages[1];
    const sparks: Row = answer('spill', 'taskSummary-1-0');
    expect(quantiles(valuesOf(tasks, rowsOf(tasks), duration), sparks.quantiles)).toEqual(
      sparks.duration
    );
    expect(
      quantiles(valuesOf(tasks, rowsOf(tasks), PHASES['Scheduler delay']), sparks.quantiles)
    ).toEqual(sparks.schedulerDelay);
    expect(sum(Object.values(PHASES), of => of(tasks, 0))).toBeCloseTo(duration(tasks, 0));
  });

  test('two branches feed one stage, and a skipped stage is drawn as the one that ran', async () => {
    expect(stageGraph(scopeOfJobs(await scopeOf('what-if-2'), [1])).edges.sort()).toEqual([
      [2, 4],
      [3, 4]
    ]);
    const { nodes, edges } = stageGraph(await scopeOf('healthy'));
    expect([nodes.map(node => node.id), edges]).toEqual([
      [0, 1, 3, 6],
      [
        [1, 3],
        [3, 6]
      ]
    ]);
  });

  test.each(['healthy', 'data-skew', 'io-4', 'what-if-2'])(
    "without the log's edges, those of %s are the same, or are said to be unknown",
    async name => {
      const scope = await scopeOf(name);
      const { edges, unknownJobIds } = stageGraph({
        ...scope,
        stages: scope.stages.map(stage => ({ ...stage, parentIds: undefined }))
      });
      const known = scope.jobs.map(job => job.jobId).filter(id => !unknownJobIds.includes(id));
      expect(unknownJobIds).toEqual(name === 'what-if-2' ? [1] : []);
      expect(edges.sort()).toEqual(stageGraph(scopeOfJobs(scope, known)).edges.sort());
    }
  );

  test("a node's figures, just before its stage ends, are Spark's totals", async () => {
    const scope = await scopeOf('healthy');
    const node = stageGraph(scope).nodes.find(each => each.id === 3)!;
    const sparks = answer('healthy', 'stages').find(each => each.stageId === 3)!;
    const figures = {
      read: sparks.shuffleReadBytes,
      written: sparks.shuffleWriteBytes,
      rows: sparks.shuffleReadRecords + sparks.shuffleWriteRecords,
      done: sparks.numTasks
    };
    expect(stageAtTime(node, scope.end)).toMatchObject({ ...figures, state: 'succeeded' });
    expect(
      stageAtTime(node, scope.end, node.attempts[0].record.completionTime! - 0.5)
    ).toMatchObject({
      ...figures,
      state: 'running'
    });
  });

  test('nothing is lost on the way through the JSON of a saved page', async () => {
    const { recording } = await scopeOf('io-4');
    const json = JSON.stringify(packRecording(recording), (_, value) =>
      value instanceof Float64Array ? [...value] : value
    );
    expect(reportOf(withModel(unpackRecording(JSON.parse(json))))).toEqual(reportOf(recording));
  });

  test('secrets that Spark leaves in settings, plans and names do not reach the page', async () => {
    const secrets = {
      'fs.azure.account.key.a.net': 'hunter2',
      url: 'jdbc://ada:hunter2@db',
      opts: '-Dapi.key=hunter2',
      blob: 'https://a/b?sv=1&sig=hunter2'
    };
    const log = bytesOf('healthy-3.5')
      .toString()
      .replaceAll(
        /"Spark Properties":\{|"modifiedConfigs":\{(?=")/g,
        `$&${JSON.stringify(secrets).slice(1, -1)},`
      )
      .replaceAll(
        /"(?:physicalPlanDescription|Stage Name|description)":"/g,
        '$&wasbs://a/b?sv=1&sig=hunter2 jdbc:oracle:thin:ada/hunter2@db Map(password -> hunter2) '
      );
    const sent = JSON.stringify(
      inspectorDataOf(await readLog([fileOf('log', log)], 'it'), DEFAULT_THRESHOLDS)
    );
    expect([sent.includes('fs.azure.account.key.a.net'), sent.includes('hunter2')]).toEqual([
      true,
      false
    ]);
  });

  test('executors rise to three and are given back', async () => {
    const scope = await scopeOf('dynamic-allocation-4');
    const usage = executorUsage(scope);
    expect([
      executorLimitOf(scope),
      Math.max(...usage.map(each => each.running)),
      usage.at(-2)?.allocated
    ]).toEqual([3, 3, 1]);
    expect(usage.some(each => each.idle === 3)).toBe(true);
  });

  test("a log's runs are told by their tags, and a download is not one", async () => {
    const scope = await scopeOf('dynamic-allocation-4');
    const jobs = ['a-1', 'own', 'a-1', 'b-2'].map((name, jobId) => ({
      ...scope.jobs[0],
      jobTags: [`SparkConnect_SessionTag_User_u_Session_s_Tag_sparkwatch-${name}`],
      submissionTime: scope.start + 10 * jobId,
      completionTime: scope.start + 10 * jobId + 5
    }));
    expect(cellsOf({ ...scope, jobs })).toEqual([
      { label: 'Run 1', start: scope.start, end: scope.start + 25 },
      { label: 'Run 2', start: scope.start + 30, end: scope.start + 35 }
    ]);
  });

  test("dynamic allocation is on for the True that PySpark's SparkConf writes", async () => {
    const scope = await scopeOf('dynamic-allocation-4');
    scope.recording.model.environment = {
      sparkProperties: [
        ['spark.dynamicAllocation.enabled', 'True'],
        ['spark.dynamicAllocation.maxExecutors', '3']
      ]
    };
    expect(executorLimitOf(scope)).toBe(3);
  });

  test('tasks are counted by executor and by minute, and a stream has its batches', async () => {
    const slow = await scopeOf('slow-executor');
    const counts = totalsBy({ stages: [slow.stages[3]] }, 'executorId', { tasks: () => 1 });
    expect(Object.fromEntries(counts)).toEqual({
      0: { tasks: 22 },
      1: { tasks: 6 },
      2: { tasks: 20 }
    });
    const tiny = await scopeOf('tiny-tasks');
    const rates = throughput(tiny).filter(point => point.series === 'Tasks');
    expect(
      (sum(rates, point => point.y) / rates.length) * ((tiny.end - tiny.start) / 60_000)
    ).toBeCloseTo(sum(answer('tiny-tasks', 'stages'), stage => stage.numCompleteTasks));
    const { streaming = [] } = (await scopeOf('streaming')).recording;
    expect(
      streaming.map(
        batch => Math.round((batch.processedRowsPerSecond * batch.durationMs) / 100_000) * 100
      )
    ).toEqual([0, 400, 100, 200, 200, 200, 200, 200]);
  });
});

// The parameters are those of Microsoft's page on Storage Explorer's direct links.
test('an Azure path has a link for Storage Explorer, and no other path has', () => {
  const fieldsOf = (path: string) =>
    Object.fromEntries(new URL(storageExplorerLink(path, 'me')!).searchParams);
  expect(fieldsOf('abfss://lake@acme.dfs.core.windows.net/a b&c/*.csv')).toEqual({
    v: '2',
    tenantId: 'me',
    type: 'fileSystemPath',
    path: 'a b&c/',
    container: 'lake',
    serviceEndpoint: 'https://acme.dfs.core.windows.net/'
  });
  expect(fieldsOf('wasbs://logs@acme.blob.core.windows.net').type).toBe('blobContainer');
  expect(storageExplorerLink('s3a://logs/a')).toBeUndefined();
  expect(relativePath('abfss://lake@acme.dfs.core.windows.net/a/b')).toBe('/a/b');
});

test('in CSV, text that begins like a formula stays text, and a number stays a number', () => {
  expect(
    toDelimitedText([['=1', '+1', '-1', '@a', ' =1', -1, 'a"b,', undefined, 'x\ny']], ',')
  ).toBe(`'=1,'+1,'-1,'@a,' =1,-1,"a""b,",,"x\ny"\r\n`);
});

test.each([10, 500])(
  'in a graph of %i nodes none overlaps another, and data flows one way',
  count => {
    const ids = Array.from({ length: count }, (_, id) => id);
    const edges = ids.slice(3).map((id): [number, number] => [1 + (id >> 2), id]);
    const { nodes } = layOut(ids, edges, { width: 100, height: 50, direction: 'LR' });
    const boxes = [...nodes.values()];
    expect(
      boxes.filter(a =>
        boxes.some(b => a !== b && Math.abs(a.x - b.x) < 100 && Math.abs(a.y - b.y) < 50)
      )
    ).toEqual([]);
    expect([
      boxes.length,
      edges.filter(([from, to]) => nodes.get(from)!.x >= nodes.get(to)!.x)
    ]).toEqual([count, []]);
  }
);

import fs from 'node:fs';
import path from 'node:path';

import { filesAt } from '../../src/hosts/cli/input/disk';
import { readLog } from '../../src/sources/event-log/read-log';
import { taskSummary } from '../../src/sources/spark-rest/task-summary';
import { GOLDEN, GOLDEN_IS_MISSING, SKIPS_GOLDEN } from '../support/golden';
import { differences, logOf, LOGS, report, reportOf, type Row } from '../support/logs';
import { answer } from '../support/recorded-spark';

/** docs/logs.md has the reason for each. */
const LEFT_OUT =
  /\/(lastUpdated|lastUpdatedEpoch|logSourceName|logSourceFullPath|executorMetricsDistributions):/;

/** Spark has these in the order of a hash table. */
const UNORDERED = ['successJobIds', 'failedJobIds', 'runningJobIds', 'dataDistribution', 'metrics'];

function expectSame(ours: unknown, sparks: unknown): void {
  const ordered = (value: unknown): unknown =>
    JSON.parse(JSON.stringify(value ?? null), (key, each) =>
      UNORDERED.includes(key)
        ? each.toSorted((a: Row, b: Row) =>
            `${a.name ?? a.address ?? a}`.localeCompare(`${b.name ?? b.address ?? b}`)
          )
        : each
    );
  expect(
    differences(ordered(ours), ordered(sparks))
      .filter(line => !LEFT_OUT.test(line))
      .slice(0, 12)
  ).toEqual([]);
}

const byId = (rows: Row[]): Row => Object.fromEntries(rows.map(row => [row.id, row]));

describe("a log gives its History Server's answers", () => {
  describe.each(fs.readdirSync(LOGS).filter(name => name !== 'README.md'))('%s', name => {
    let ours: Row;
    beforeAll(async () => {
      ours = await report(logOf(name));
    });

    test('application, jobs, stages, executors, environment and storage', () => {
      expect(ours.problems).toEqual([]);
      expectSame([ours.application], answer(name, 'applications'));
      expectSame(ours.jobs, answer(name, 'jobs'));
      expectSame(ours.stages, answer(name, 'stages'));
      expectSame(byId(ours.executors), byId(answer(name, 'allexecutors')));
      expect(ours.executors).toHaveLength(answer(name, 'allexecutors').length);
      expectSame(ours.environment, answer(name, 'environment'));
      expectSame(ours.storage, answer(name, 'storage-rdd'));
    });

    test('queries', () => expectSame(ours.sql, answer(name, 'sql')));

    test('tasks and their quantiles', () => {
      const files = fs
        .readdirSync(path.join(LOGS, name, 'answers'))
        .filter(file => file.startsWith('task'));
      expect(files.length).toBeGreaterThan(0);
      for (const file of files.map(each => path.basename(each, '.json'))) {
        const [kind, stageId, attemptId] = file.split('-');
        const stage = ours.stages.find(
          (each: Row) => `${each.stageId}-${each.attemptId}` === `${stageId}-${attemptId}`
        );
        const sparks: Row = answer(name, file);
        expectSame(
          { [file]: kind === 'taskList' ? stage.tasks : stage.taskSummary },
          { [file]: sparks.httpStatus ? null : sparks }
        );
      }
    });
  });
});

if (SKIPS_GOLDEN) {
  console.warn(`${GOLDEN_IS_MISSING} Its tests are skipped.`);
}
const describeGolden = SKIPS_GOLDEN ? describe.skip : describe;

describeGolden("Spark's own test logs give the answers that its tests expect", () => {
  const table = path.join(GOLDEN, 'expectations.tsv');
  const lines = fs.existsSync(table)
    ? fs.readFileSync(table, 'utf8').trim().split('\n').slice(1)
    : ['each expected answer\t/\t'];
  // These two ask for what a report has no key for: YARN's own processes, and an RDD that is not cached.
  const cases = lines
    .map(line => line.split('\t'))
    .filter(([file]) => !/^(miscellaneous|one_rdd)/.test(file));
  const filesOf = (names: string[]) =>
    names.flatMap(name => filesAt(path.join(GOLDEN, 'spark-events', name)));
  const expected = (file: string): Row =>
    JSON.parse(fs.readFileSync(path.join(GOLDEN, 'expectations', file), 'utf8'));

  test('every application, with its attempts', async () => {
    const logs = new Map<string, string[]>();
    for (const name of fs.readdirSync(path.join(GOLDEN, 'spark-events'))) {
      const { id } = (await report(filesOf([name]))).application;
      logs.set(id, [...(logs.get(id) ?? []), name]);
    }
    const sparks = expected('application_list_json_expectation.json') as Row[];
    expect([...logs.keys()].sort()).toEqual(sparks.map(each => each.id).sort());
    for (const application of sparks) {
      expectSame((await report(filesOf(logs.get(application.id)!))).application, application);
    }
  }, 60_000);

  // The other lists of applications are parts of that one.
  test.each(cases.filter(([, , logs]) => logs !== '*'))('%s', async (file, route, logs) => {
    const { pathname, searchParams: query } = new URL(route, 'http://spark');
    const [, resource, id, attempt, below] =
      /\/([a-z]+)(?:\/rdd)?(?:\/(\d+))?(?:\/(\d+))?(?:\/(\w+))?\/?$/.exec(
        pathname.replace(/^.*?applications\/[^/]+/, '')
      ) ?? [];
    const recording = await readLog(filesOf(logs.split(',')), 'it', { withDetails: true });
    const ours = reportOf(recording);
    const having = (key: string, rows: Row[]): Row[] =>
      rows.filter(row => !query.has(key) || query.getAll(key).includes(row.status.toLowerCase()));
    const stages = ours.stages.filter(
      (stage: Row) => `${stage.stageId}` === id && (!attempt || `${stage.attemptId}` === attempt)
    );
    const sparks = expected(file);
    if (below === 'taskList') {
      const sign =
        { runtime: 1, '-runtime': -1, DECREASING_RUNTIME: -1 }[query.get('sortBy') ?? ''] ?? 0;
      const sorted = having('status', stages[0].tasks).sort(
        (a, b) =>
          sign *
          (a.taskMetrics.executorRunTime - b.taskMetrics.executorRunTime || a.taskId - b.taskId)
      );
      return expectSame(
        sorted.slice(Number(query.get('offset'))).slice(0, Number(query.get('length') ?? 20)),
        sparks
      );
    }
    if (below === 'taskSummary') {
      const { tasks } = recording.stages.find(({ row }) => `${row.stageId}` === id)!;
      return expectSame(
        taskSummary(
          tasks,
          (query.get('quantiles') ?? '0.05,0.25,0.5,0.75,0.95').split(',').map(Number)
        ),
        sparks
      );
    }
    const detailed = stages.map((stage: Row) => ({
      ...stage,
      tasks: Object.fromEntries(having('taskStatus', stage.tasks).map(task => [task.taskId, task])),
      taskMetricsDistributions: stage.taskSummary
    }));
    const answers: Row = {
      jobs: () =>
        id ? ours.jobs.find((job: Row) => `${job.jobId}` === id) : having('status', ours.jobs),
      stages: () => (id ? (attempt ? detailed[0] : detailed) : having('status', ours.stages)),
      executors: () => sparks.map((each: Row) => byId(ours.executors)[each.id]),
      environment: () => ours.environment,
      storage: () => ours.storage
    };
    expectSame(resource ? answers[resource]() : ours.application, sparks);
  });
});

import fc from 'fast-check';

import { summarize } from '../../src/analysis/application/application-summary';
import { compare } from '../../src/analysis/compare';
import { DEFAULT_THRESHOLDS } from '../../src/analysis/findings/thresholds';
import { scopeOfJobs, wholeScope } from '../../src/analysis/scope/scope';
import { timelineOf } from '../../src/analysis/time/account';
import { lengthOf, merged, overlap, type Span, split } from '../../src/analysis/time/spans';
import { filesAt } from '../../src/hosts/cli/input/disk';
import { reportText } from '../../src/hosts/cli/commands/report/text';
import type { IDriverSpan } from '../../src/model/time-account';
import { readLog } from '../../src/sources/event-log/read-log';
import { logOf, report, type Row } from '../support/logs';
import { answer, follow, ListedSpark } from '../support/recorded-spark';
import { at, job, stage, T0, task } from '../support/spark-rows';

test('spans are split as the moments in them are', () => {
  const spans = fc.array(fc.tuple(fc.nat(40), fc.nat(40)));
  const momentsOf = (all: readonly Span[]) =>
    Array.from({ length: 40 }, (_, moment) => moment).filter(moment =>
      all.some(([from, to]) => from <= moment && moment < to)
    );
  fc.assert(
    fc.property(spans, spans, (some, cover) => {
      const { within, outside } = split(merged(some), merged(cover));
      const isCovered = (moment: number) => momentsOf(cover).includes(moment);
      expect(momentsOf(within)).toEqual(momentsOf(some).filter(isCovered));
      expect(overlap(merged(some), cover)).toBe(lengthOf(within));
      expect(lengthOf(outside)).toBe(momentsOf(some).filter(moment => !isCovered(moment)).length);
    }),
    { seed: 1 }
  );
});

/** A query from 2 s to 9 s, whose job is submitted at 3 s, and whose task runs from 4 s to 7 s. */
async function partsOf(
  stageFields: Row,
  title: string,
  driver: [number, number, IDriverSpan['part']][] = []
) {
  const spark = new ListedSpark();
  spark.time = T0 + 10_000;
  spark.jobs = [
    job(0, 'SUCCEEDED', { stageIds: [0], submissionTime: at(3000), completionTime: at(7000) })
  ];
  const times = { firstTaskLaunchedTime: at(4000), completionTime: at(7000), numCompleteTasks: 1 };
  spark.stages = [stage(0, 'COMPLETE', 1, { ...times, ...stageFields })];
  spark.tasks['0/0'] = [task(0, 4000, 3000)];
  const application = await follow(spark).poll();
  const row = {
    id: 0,
    status: 'COMPLETED',
    description: title,
    submissionTime: at(2000),
    duration: 7000,
    successJobIds: [0]
  };
  application.putQuery({ row });
  const { time } = timelineOf({
    application,
    jobs: [...application.jobs.values()],
    attempts: application.allAttempts,
    queries: [{ row }],
    driver: driver.map(([from, to, part]) => ({ from: T0 + from, to: T0 + to, part })),
    start: T0,
    now: spark.time
  });
  return Object.fromEntries(Object.entries(time.parts).filter(([, ms]) => ms > 0));
}

describe('the parts of a query', () => {
  it("gives a write's time after its last job to the commit", async () => {
    expect(await partsOf({ outputRecords: 5 }, 'parquet at job.py:1')).toEqual({
      other: 3000,
      planning: 1000,
      waiting: 1000,
      tasks: 3000,
      commit: 2000
    });
  });

  it("gives a collect's time after its last job to the transfer", async () => {
    expect(await partsOf({}, 'collect at job.py:1')).toMatchObject({
      transfer: 2000,
      planning: 1000
    });
  });

  it("never blames Spark for the cell's own Python, even within a query", async () => {
    const driver: Parameters<typeof partsOf>[2] = [
      [0, 1000, 'startup'],
      [1000, 2000, 'planning'],
      [2000, 10_000, 'python']
    ];
    expect(await partsOf({}, 'count at job.py:1', driver)).toEqual({
      startup: 1000,
      planning: 1000,
      python: 4000,
      waiting: 1000,
      tasks: 3000
    });
  });
});

describe('the time account of a log', () => {
  const scopeOf = async (name: string) => wholeScope(await readLog(filesAt(logOf(name)), name));

  it.each(['healthy', 'io-3.5', 'io-4', 'failures-4', 'streaming'])(
    'adds up to the times that Spark has for %s and its queries',
    async name => {
      const { time, sql } = await report(logOf(name));
      const sums = (account: Row) => [
        account.totalMs,
        Object.values<number>(account.parts).reduce((a, b) => a + b)
      ];
      const { duration } = answer(name, 'applications')[0].attempts[0];
      expect(sums(time)).toEqual([duration, duration]);
      expect(sql.map((query: Row) => sums(query.time))).toEqual(
        answer(name, 'sql').map(query => [query.duration, query.duration])
      );
    }
  );

  it("has the driver's sleep of three seconds as other, and the rest in jobs", async () => {
    const { time } = summarize(scopeOfJobs(await scopeOf('what-if-4'), [1, 2]), DEFAULT_THRESHOLDS);
    // From the logs' README.
    expect(time.parts.tasks + time.parts.waiting).toBeCloseTo(18_730 + 5480, -2);
    expect(time.parts.other).toBeCloseTo(3000, -2.5);
  });

  it('is in the report, and in a comparison', async () => {
    const [before, after] = [await scopeOf('what-if-1'), await scopeOf('data-skew')].map(scope => ({
      scope,
      summary: summarize(scope, DEFAULT_THRESHOLDS)
    }));
    expect(reportText(after.summary)).toMatch(
      /Where the time went\n.*\n {2}\[[^\]]*#+[^\]]*\]\n[^]*the join on /
    );
    expect(compare(before, after).applications).toMatchObject({
      before: { time: before.summary.time },
      after: { time: after.summary.time }
    });
  });

  it("shows Parquet's bytes where Spark counts them, and keeps Spark's own figure in the JSON", async () => {
    // From the logs' README: stage 22 reads the same 415 KB in both.
    const shown = async (name: string) =>
      (await scopeOf(name)).stages.find(each => each.key === '22')!.record.inputBytes;
    expect([await shown('io-3.5'), await shown('io-4')]).toEqual([424_955, 0]);
    const { stages } = await report(logOf('io-4'));
    expect(stages.find((each: Row) => each.stageId === 22).inputBytes).toBe(6430);
  });
});

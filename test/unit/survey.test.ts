import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import { DEFAULT_THRESHOLDS } from '../../src/analysis/findings/thresholds';
import type { IApplicationRow } from '../../src/analysis/survey/application-row';
import { resultOfReading, surveyOf } from '../../src/analysis/survey/survey';
import { trendsOf } from '../../src/analysis/survey/trends';
import { surveyText } from '../../src/hosts/cli/commands/applications/text';
import { filesAt } from '../../src/hosts/cli/input/disk';
import { candidatesAmong } from '../../src/sources/event-log/candidates';
import { readLog } from '../../src/sources/event-log/read-log';
import { writeDailyRuns } from '../support/daily-runs';
import { logOf, LOGS, type Row } from '../support/logs';

const read = (log: string) =>
  resultOfReading(log, async () => readLog(filesAt(log), log), DEFAULT_THRESHOLDS);
const rowOf = async (log: string): Promise<IApplicationRow> => ((await read(log)) as Row).row;
const timeOf = (date: string): number => Date.parse(date.replace('GMT', 'Z'));

describe("an application's row", () => {
  test.each(['time-skew', 'dynamic-allocation-4'])(
    "of %s follows from the History Server's figures",
    async name => {
      const answer = (file: string): Row[] =>
        JSON.parse(fs.readFileSync(path.join(LOGS, name, 'answers', `${file}.json`), 'utf8'));
      const [{ attempts }] = answer('applications') as [Row];
      const workers = answer('allexecutors').filter(each => each.totalCores > 0);
      const sum = (value: (each: Row) => number): number =>
        workers.reduce((total, each) => total + value(each), 0);
      const endOf = (each: Row): number =>
        Math.min(each.removeTime ? timeOf(each.removeTime) : Infinity, attempts[0].endTimeEpoch);
      const coreMs = sum(each => each.totalCores * (endOf(each) - timeOf(each.addTime)));
      const jobMs = answer('jobs').map(
        job => timeOf(job.completionTime) - timeOf(job.submissionTime)
      );
      const row = await rowOf(logOf(name));
      expect(row.durationMs).toBe(attempts[0].duration);
      expect(row.coreHours).toBeCloseTo(coreMs / 3_600_000, 8);
      expect(row.idleShare).toBeCloseTo(1 - sum(each => each.totalDuration) / coreMs, 8);
      expect(row.jobs).toMatchObject({ count: jobMs.length, longestMs: Math.max(...jobMs) });
    }
  );

  test('ranks by the time lost, once for each application, beside what cannot be read', async () => {
    const logs = [...['healthy', 'tiny-tasks', 'time-skew', 'healthy'].map(logOf), __filename];
    const { applications, unreadable } = surveyOf(await Promise.all(logs.map(read)));
    expect(applications.map(row => [row.name, row.topFinding?.kind])).toEqual([
      ['time-skew', 'time-skew'],
      ['tiny-tasks', 'too-many-partitions'],
      ['healthy', undefined]
    ]);
    expect(unreadable).toEqual([
      { source: __filename, cause: `${__filename} is not a Spark event log.` }
    ]);
  });
});

test('a folder is split into its logs without reading them, the newest first', () => {
  const paths = [
    'eventlog_v2_a/events_1_a.zstd',
    'eventlog_v2_a/appstatus_a',
    'eventlog_v2_a_$folder$',
    'app-b.lz4',
    'cluster/eventlog',
    'cluster/eventlog-2026-01-01--10-00.gz'
  ];
  const files = paths.map((each, at) => ({ path: `s3a://b/${each}`, size: 1, modifiedAt: at }));
  expect(candidatesAmong(files).map(each => each.path)).toEqual([
    's3a://b/cluster',
    's3a://b/app-b.lz4',
    's3a://b/eventlog_v2_a'
  ]);
});

describe('the run at which a job got slower', () => {
  const slowerAt = (
    seconds: number[],
    change: Partial<IApplicationRow>[] = []
  ): string | undefined => {
    const rows = seconds.map((time, day) => ({
      ...{ id: `${day}`, name: 'a', startTime: day, workMs: time * 1000, isComplete: true },
      ...{ jobs: { count: 1 }, ...change[day] }
    }));
    return trendsOf(rows.reverse() as IApplicationRow[])[0]?.slowdown?.after.id;
  };

  test.each<[string, number[], string | undefined]>([
    ['a step', [60, 62, 59, 61, 90, 88, 93, 91], '4'],
    ['a step after one stray run', [60, 95, 59, 61, 60, 90, 88, 93], '5'],
    ['the latest run alone', [60, 62, 59, 61, 130], '4'],
    ['the larger of two steps', [60, 60, 60, 80, 80, 80, 80, 80, 200, 200, 200], '8'],
    ['two runs', [60, 100], '1'],
    ['steady runs', [60, 66, 57, 63, 61, 68], undefined],
    ['one slow night', [60, 62, 140, 61, 59, 60], undefined],
    ['runs that always scatter', [60, 120, 55, 130, 65, 125, 58, 128], undefined],
    ['a job that got faster', [90, 88, 93, 60, 62, 59], undefined],
    ['a step of no importance', [0.2, 0.2, 0.2, 0.5, 0.5, 0.5], undefined]
  ])('%s', (_, seconds, id) => expect(slowerAt(seconds)).toBe(id));

  test('is not one that follows a run which failed early', () => {
    expect(slowerAt([5, 60, 61], [{ failedJobs: 1 }])).toBeUndefined();
  });

  test('is marked at a terminal, with a command that compares it', async () => {
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), "it's-"));
    await writeDailyRuns(folder, 'nightly', [
      'what-if-8',
      'what-if-4',
      'what-if-8',
      'what-if-1',
      'what-if-1'
    ]);
    const survey = surveyOf(
      await Promise.all(fs.readdirSync(folder).map(each => read(path.join(folder, each))))
    );
    fs.rmSync(folder, { recursive: true });
    const found = { name: 'logs', home: { kind: 'disk' as const }, logs: [], problems: [] };
    const text = surveyText(found, survey, trendsOf(survey.applications), false);
    const quoted = folder.replace("'", "'\\''");
    expect(text).toContain('nightly: 5 runs, 2026-03-01 to 2026-03-05');
    expect(text).toContain('slower since the run of 2026-03-04 02:00 (app-3)');
    expect(text).toContain(`sparkwatch compare '${quoted}/app-2' '${quoted}/app-3'`);
    const lines = text.split('\n');
    const bars = lines.find(line => line.includes('All work'))!;
    expect(lines.find(line => line.trim() === '^')!.indexOf('^')).toBe(bars.indexOf('█'));
  });
});

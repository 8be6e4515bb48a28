import { diagnose } from '../../src/analysis/application/application-summary';
import { DEFAULT_THRESHOLDS } from '../../src/analysis/findings/thresholds';
import { type IScope, scopeOfJobs, wholeScope } from '../../src/analysis/scope/scope';
import type { IDiagnosis } from '../../src/analysis/run/run-diagnosis';
import { describeLargest } from '../../src/analysis/time/sentence';
import type { IRecording } from '../../src/model/recording/recording';
import { withModel } from '../../src/sources/spark-rest/rows-to-model';
import { readCells } from '../support/cells';
import {
  type IRecordedRun,
  RECORDED_SPARKS,
  recordedRuns,
  underItsCell
} from '../support/recorded-cells';

const { cases } = readCells();
/** A log has no samples of the cell's thread, which are the evidence for these. */
const ON_THE_DRIVER = ['slow-planning', 'slow-transfer'];
/** The recordings of this Spark have the kernel's notes of lines. */
const WITH_LINES = '4.3';

const total = (values: number[]) => values.reduce((all, value) => all + value, 0);
const warnings = ({ findings }: IDiagnosis) =>
  findings.filter(each => each.severity !== 'info').map(each => each.kind);
const textOf = (diagnosis: IDiagnosis, kinds: string[]) =>
  diagnosis.findings
    .filter(each => kinds.includes(each.kind))
    .map(each => `${each.message} ${each.advice}`)[0];

for (const version of RECORDED_SPARKS) {
  describe(`cells recorded on Spark ${version}`, () => {
    let runs: Map<string, IRecordedRun>;
    let scopes: Map<IRecording, IScope>;
    beforeAll(async () => {
      runs = await recordedRuns(version);
      // Many runs share a log, and a log's scope takes long to make.
      const logs = new Set([...runs.values()].map(run => run.log));
      scopes = new Map([...logs].map(log => [log, wholeScope(log)]));
    }, 300_000);
    const under = (title: string) => underItsCell(runs.get(title)!);

    for (const { name, kinds, words, lines, twin, followed } of cases) {
      if (kinds.length === 0) {
        it(`${name} is healthy, and gets no warning`, () => {
          expect(warnings(under(`healthy ${name}`))).toEqual([]);
        });
        continue;
      }
      it(`${name} gets ${kinds.join(' or ')} first, under its cell`, () => {
        const summary = under(`slow ${name}`);
        expect(kinds).toContain(summary.findings[0]?.kind);
        expect(textOf(summary, kinds)).toMatch(words);
        expect(summary.findings[0].advice).toMatch(followed?.advice ?? /spark\./);
        expect(summary.time.parts.other).toBeLessThan(0.1 * summary.time.totalMs);
      });
      if (lines.length > 0 && version === WITH_LINES) {
        it(`${name} gets it on the marked line`, () => {
          const [{ source, isActionLine }] = under(`slow ${name}`).findings;
          expect([lines.includes(source!.line), isActionLine]).toEqual([true, undefined]);
        });
      }
      if (!ON_THE_DRIVER.includes(kinds[0])) {
        it(`${name} gets it from the log alone`, () => {
          const jobs = scopeOfJobs(
            scopes.get(runs.get(`slow ${name}`)!.log)!,
            under(`slow ${name}`).jobIds
          );
          expect(textOf(diagnose(jobs, DEFAULT_THRESHOLDS), kinds)).toMatch(words);
        });
      }
      // Before Spark 4.2, that twin's default is the slow cell's setting.
      if (twin && !(name === 'to-pandas' && version === '3.5')) {
        it(`the twin of ${name} gets no warning`, () => {
          expect(warnings(under(`fixed ${name}`))).toEqual([]);
        });
      }
    }

    it("has parts that add up to each run's time, and costs that fit into it", () => {
      for (const title of runs.keys()) {
        const { time, taskTime, findings, elapsedMs } = under(title);
        expect([time.totalMs, total(Object.values(time.parts))]).toEqual([elapsedMs, elapsedMs]);
        for (const times of [taskTime.byWork.map(each => each.ms), Object.values(taskTime.byUse)]) {
          expect(total(times)).toBe(time.parts.tasks);
        }
        expect(total(findings.map(each => each.lostMs ?? 0))).toBeLessThanOrEqual(
          time.totalMs - time.parts.python
        );
        expect(findings.filter(each => each.severity === 'warning' && !each.lostMs)).toEqual([]);
      }
    });

    it.each([
      ['slow duplicate-keys', 'in the join on product'],
      ['slow python-udf', 'in the Python function section'],
      ['slow rdd-to-frame', 'in the Python functions of an RDD'],
      [
        'slow random-split',
        'reading and computing the rows of clicks, with sha2() and regexp_replace()'
      ],
      ['slow rdd-map', 'in the Python functions of an RDD'],
      ['slow with-column-loop', 'planning on the driver'],
      ['slow to-pandas', 'moving rows between Spark and Python'],
      ['slow many-files-to-commit', 'committing what was written'],
      ['healthy own-python', "in the cell's own Python"]
    ])('says of %s that its time went %s', (title, words) => {
      expect(/^\d.* of \d.*? s (.*)$/.exec(describeLargest(under(title)))?.[1]).toBe(words);
    });

    it.each(['slow rows-to-spark', 'slow reduced-unions'])(
      'speaks of no RDD for %s, which has none',
      title => {
        expect(
          under(title)
            .taskTime.byWork.map(each => each.work)
            .join()
        ).not.toContain('RDD');
      }
    );

    it("gives a Python function's time to the Python workers", () => {
      const { time, taskTime } = under('slow python-udf');
      expect(taskTime.byUse.pythonWorkers).toBeGreaterThan(time.parts.tasks / 2);
      expect(under('fixed python-udf').taskTime.byUse.pythonWorkers).toBe(0);
    });

    it('counts the cores that an iterator leaves idle, though its query has not been read', () => {
      const run = runs.get('slow local-iterator')!;
      const { findings, time } = underItsCell({ ...run, live: withModel({ ...run.log, sql: [] }) });
      expect(findings[0].message).toContain('only one partition at a time');
      expect(findings[0].lostMs).toBeGreaterThan(time.parts.transfer);
    });

    it('has one finding for a loop of joins, whose cost is most of the run', () => {
      const summary = under('slow join-loop');
      expect(warnings(summary)).toEqual(['slow-planning']);
      expect(summary.findings[0].lostMs).toBeGreaterThan(summary.time.totalMs / 2);
    });

    it('has one finding for a cause that recurs in the whole log', () => {
      const { findings } = diagnose(
        scopes.get(runs.get('slow sql-row-number')!.log)!,
        DEFAULT_THRESHOLDS
      );
      const windows = findings.filter(each => each.message.includes('window with no partitionBy'));
      expect(windows).toMatchObject([
        { message: expect.stringContaining('The same cause shows 3 times.') }
      ]);
    });
  });
}

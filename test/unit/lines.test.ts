import path from 'node:path';

import { SCAN, WRITE } from '../../src/analysis/inputs-and-outputs';
import { CodeMap } from '../../src/analysis/lines/code-map';
import { lineNow } from '../../src/analysis/lines/line-now';
import {
  AGGREGATE,
  CACHE_SCAN,
  FILTER,
  type IOperator,
  JOIN,
  operatorsOf,
  PYTHON,
  WINDOW
} from '../../src/analysis/plan/operators';
import { titleOfJob, titleOfQuery } from '../../src/analysis/plan/titles';
import { heavyFunctionsOf, tablesOf } from '../../src/analysis/plan/wording';
import { savedRunOf } from '../../src/analysis/saved-runs/saved-run';
import type { ICodePlace } from '../../src/model/kernel/code';
import { RecordedCases, WAYS } from '../support/recorded-cases';

/** The marks of lines/cases.py, each with the operators that it stands for. */
const KINDS: Record<string, (operator: IOperator) => boolean> = {
  function: each => heavyFunctionsOf(each).length > 0 && each.name === 'Project',
  scan: ({ name }) => SCAN.test(name),
  join: ({ name }) => JOIN.test(name),
  python: ({ name }) => PYTHON.test(name),
  aggregate: ({ name }) => AGGREGATE.test(name),
  window: ({ name }) => WINDOW.test(name),
  explode: ({ name }) => name === 'Generate',
  expand: ({ name }) => name === 'Expand',
  filter: ({ name }) => FILTER.test(name),
  sort: ({ name, summary }) =>
    name.startsWith('TakeOrdered') || (name === 'Sort' && summary.includes('], true')),
  repartition: ({ summary }) => summary.includes('REPARTITION_BY'),
  coalesce: ({ name }) => name === 'Coalesce',
  cache: ({ name }) => CACHE_SCAN.test(name),
  write: ({ name }) => WRITE.test(name)
};

const marksOn = (line = '') => /# <- (.*)/.exec(line)?.[1].split(' ') ?? [];

describe.each(WAYS)('on %s', way => {
  const recorded = new RecordedCases('lines', way);
  const nameOf = ({ cellId, file }: ICodePlace) => cellId ?? path.basename(file!);
  const textAt = (place: ICodePlace) => recorded.sources[nameOf(place)].split('\n')[place.line - 1];

  /** For each operator that has a line: its kind, that line, and the words that tell it from others. */
  async function placesIn(name: string) {
    const summary = await recorded.underItsCell(name, true);
    const [{ session, jobs }] = summary.parts;
    const { application } = session;
    const code = new CodeMap(application, [
      { run: summary.run, jobIds: jobs.map(job => job.jobId), clockOffset: 0 }
    ]);
    const queries = new Set(jobs.flatMap(job => application.queryOfJob(job.jobId) ?? []));
    const ofOperators = [...queries].flatMap(query =>
      operatorsOf(query).flatMap(operator => {
        const kind = Object.keys(KINDS).find(each => KINDS[each](operator));
        const place = code.stepOfOperator(query, operator)?.place;
        const newest = operator.inputs.length > 1 ? tablesOf(operator.inputs[1]) : [];
        return kind && place ? { kind, place, words: `${operator.summary} ${newest}` } : [];
      })
    );
    const ofRdds = queries.size
      ? []
      : [...summary.stageLines.values()].filter(each => !each.isAction);
    return [
      ...ofOperators,
      ...ofRdds.map(({ place }) => ({ kind: 'rdd', place, words: '' })),
      ...(summary.failure?.place
        ? [{ kind: 'fails', place: summary.failure.place, words: '' }]
        : [])
    ];
  }

  const fits = (mark: string, { kind, words }: { kind: string; words: string }) =>
    mark.split(':')[0] === kind && words.includes(mark.split(':')[1] ?? '');

  test.each(Object.keys(recorded.cases))('no operator of %s gets a wrong line', async name => {
    const wrong = (await placesIn(name)).filter(
      each => !marksOn(textAt(each.place)).some(mark => fits(mark, each))
    );
    expect(wrong.map(each => `${each.kind} ${each.words}: ${textAt(each.place)}`)).toEqual([]);
  });

  test.each(Object.keys(recorded.cases).filter(name => name.endsWith('-slow')))(
    'each marked line of %s is found',
    async name => {
      const found = await placesIn(name);
      const cells = Object.keys(recorded.sources).filter(
        id => id.startsWith(name) || (id === 'etl.py' && name === 'module-slow')
      );
      const missed = cells.flatMap(id =>
        recorded.sources[id].split('\n').flatMap((text, index) =>
          marksOn(text)
            .filter(
              mark =>
                !found.some(
                  each =>
                    nameOf(each.place) === id && each.place.line === index + 1 && fits(mark, each)
                )
            )
            .map(mark => `${mark}: ${text}`)
        )
      );
      expect(missed).toEqual([]);
    }
  );

  test('a scan leads to the earlier cell that read its table', async () => {
    const scans = (await placesIn('chain-slow')).filter(each => each.kind === 'scan');
    expect(
      scans.map(each => `${each.place.cellId} ${textAt(each.place).split(' ')[0]}`).sort()
    ).toEqual(['prelude customers', 'prelude orders', 'prelude products']);
  });

  test('jobs and queries are named by what they do', async () => {
    const [{ session, jobs }] = (await recorded.underItsCell('plain-slow', true)).parts;
    const { application } = session;
    expect(jobs.map(job => titleOfJob(application, job))).toEqual([
      'scan customers, broadcast',
      'scan orders, join on customer_id, sum',
      'sum by country'
    ]);
    expect(titleOfQuery(application, application.queryOfJob(jobs[0].jobId)!)).toBe(
      'scan orders, scan customers, join on customer_id, sum by country'
    );
    for (const job of application.jobs.values()) {
      expect(titleOfJob(application, job)).not.toMatch(
        /\.java|anonfun|ipykernel|Job group|Spark Connect/
      );
    }
  });

  test("a line's signature finds it after an edit, until the line itself changes", async () => {
    const { place } = (await placesIn('plain-slow')).find(each => each.kind === 'join')!;
    const source = recorded.sources['plain-slow'];
    expect(lineNow(place, source)).toBe(place.line);
    expect(lineNow(place, `# é\n\n${source.replace('joined =', '    joined =')}`)).toBe(
      place.line + 2
    );
    expect(lineNow(place, source.replace('"customer_id"', '"id"'))).toBeUndefined();
    expect(lineNow(place, `\n\n${textAt(place)}\n${source}`)).toBeUndefined();
  });

  test("the lines' times add up to no more than the run", async () => {
    const { lineTimes, time } = await recorded.underItsCell('chain-slow', true);
    const total = lineTimes.reduce((sum, each) => sum + each.ms, 0);
    expect(total).toBeLessThanOrEqual(time.totalMs + lineTimes.length);
    expect(total).toBeGreaterThanOrEqual(
      way.startsWith('livy') ? 0.9 * time.parts.tasks : 0.9 * time.totalMs
    );
  });

  if (!way.startsWith('livy')) {
    test("a saved failure has its line, and none of the cell's code", async () => {
      const saved = savedRunOf(await recorded.underItsCell('failing-analysis-slow'), undefined);
      expect(saved.failureSource).toEqual({ cellId: 'failing-analysis-slow', line: 2 });
      expect(JSON.stringify(saved)).not.toContain('fine.select');
    });
  }
});

import { summarize } from '../../src/analysis/application/application-summary';
import { compare } from '../../src/analysis/compare';
import { DEFAULT_THRESHOLDS } from '../../src/analysis/findings/thresholds';
import { type IScope, scopeOfJobs, wholeScope } from '../../src/analysis/scope/scope';
import { whatIf } from '../../src/analysis/what-if';
import { filesAt } from '../../src/hosts/cli/input/disk';
import { readLog } from '../../src/sources/event-log/read-log';
import { logOf } from '../support/logs';

async function read(name: string) {
  const scope = wholeScope(await readLog(filesAt(logOf(name)), name));
  return { scope, summary: summarize(scope, DEFAULT_THRESHOLDS) };
}

const predict = (scope: IScope, slots: number) => whatIf(scope, [], slots)!.predictedMs;

/** From the logs' README: by slots, the start of job 1 to the end of job 2. */
const RECORDED_MS = { 1: 74_920, 2: 41_510, 4: 27_260, 8: 20_120 };

describe('what-if', () => {
  it.each([2, 4])('predicts each other run within 10%% from the one on %i cores', async from => {
    const scope = scopeOfJobs((await read(`what-if-${from}`)).scope, [1, 2]);
    const withoutEdges = {
      ...scope,
      stages: scope.stages.map(stage => ({ ...stage, parentIds: undefined }))
    };
    for (const [slots, ms] of Object.entries(RECORDED_MS)) {
      expect(Math.abs(predict(scope, Number(slots)) / ms - 1)).toBeLessThan(0.1);
      const [least, most] = whatIf(scope, [], Number(slots))!.rangeMs;
      expect([least <= ms, ms <= most]).toEqual([true, true]);
      expect(predict(withoutEdges, Number(slots))).toBe(predict(scope, Number(slots)));
    }
  });

  it("has the driver's three seconds, and a path through the longer branch", async () => {
    const result = whatIf(scopeOfJobs((await read('what-if-8')).scope, [1, 2]), [])!;
    expect(result.driverShare * result.recordedMs).toBeCloseTo(3000, -2.5);
    expect(result.criticalPath.stages.map(each => each.stage).slice(1)).toEqual(['4', '5', '6']);
    expect([result.recordedSlots, result.unit, result.doubts]).toEqual([8, 'core', []]);
  });

  it('says that executors do not help a straggler, and what evening it would', async () => {
    const { scope, summary } = await read('time-skew');
    const result = whatIf(scope, summary.findings)!;
    expect(result.conclusion).toBe('More than 2 executors will not help.');
    // 33 s and fifteen times 1.4 s, shared among four cores, take 14 s.
    expect(result.skewGainMs).toBeCloseTo(33_227 - 14_000, -3.8);
  });

  it.each([
    ['dynamic-allocation-4', 'executors changed'],
    ['failures-4', 'Stages failed'],
    ['streaming', 'A stream']
  ])('doubts itself on %s', async (name, words) => {
    expect(whatIf((await read(name)).scope, [])!.doubts.join()).toContain(words);
  });
});

describe('comparing two applications', () => {
  it('matches branches that Spark numbered the other way round', async () => {
    const { stages } = compare(await read('what-if-2'), await read('what-if-4'));
    expect(stages.map(each => `${each.before?.stage}${each.after?.stage}`).sort()).toEqual([
      '00',
      '11',
      '23',
      '32',
      '44',
      '55',
      '66'
    ]);
  });

  it('has the setting, the plan and the finding that differ', async () => {
    const { change, plans, stages, findings } = compare(
      await read('data-skew'),
      await read('data-skew-aqe')
    );
    expect(change).toMatch(
      /, data skew gone; spark.sql.adaptive.skewJoin.enabled went from false to true$/
    );
    expect(findings).toEqual([{ kind: 'data-skew', before: 1, after: 0 }]);
    expect(plans).toMatchObject([
      { removed: ['SortMergeJoin'], added: expect.arrayContaining(['SortMergeJoin(skew=true)']) }
    ]);
    expect(stages).toContainEqual(
      expect.objectContaining({
        before: expect.objectContaining({ tasks: 16 }),
        after: expect.objectContaining({ tasks: 23 })
      })
    );
  });
});

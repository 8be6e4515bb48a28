import { sumOfFields } from '../../../../model/values/json';
import { formatCount } from '../../../format';
import { conditionOf, RANGE_TEST } from '../../../plan/columns';
import { stagesRunning } from '../../../plan/fragments';
import { operatorsOf, ROWS, rowsOut, sqlIdOf } from '../../../plan/operators';
import { ofTables } from '../../../plan/wording';
import { highest } from '../../../statistics';
import type { Rule } from '../../rule';
import { wallClockShare } from '../../stage-facts';

/**
 * With fewer rows on one side, a cross join is taken to be intended, as when it adds a total to
 * every row.
 */
const FEW_ROWS = 100;
/**
 * A cartesian product whose rows have not been counted is reported once its query has run this
 * long.
 */
const FLOOR_MS = 10_000;
/**
 * The most task time that one pair of rows is taken to cost. The rest of the stage is other work.
 */
const MAX_MS_PER_PAIR = 0.002;

/** A join compares every row of one side with every row of the other. */
export const cartesianJoin: Rule = input =>
  input.queries.flatMap(query =>
    operatorsOf(query).flatMap(join => {
      const isLoop = join.name.startsWith('BroadcastNestedLoopJoin');
      if (!isLoop && !join.name.startsWith('CartesianProduct')) {
        return [];
      }
      const stages = stagesRunning(input.application, query, [join]);
      const [left = NaN, right = NaN] = join.inputs.map(rowsOut);
      // A cartesian product has a task for each pair of partitions, and every task counts its input
      // rows again.
      const tasks = isLoop ? 1 : highest(stages, stage => stage.record.numTasks);
      const pairs = Math.round(Math.max((left * right) / tasks || 0, join.metric(ROWS) ?? 0));
      const ms = sumOfFields(query.row, 'duration');
      const isLarge = pairs >= input.thresholds.cartesianFloorRows || (!isLoop && ms >= FLOOR_MS);
      if (!isLarge || Math.min(left, right) < FEW_ROWS) {
        return [];
      }
      const count = pairs ? `: ${isLoop ? '' : 'about '}${formatCount(pairs)} pairs` : '';
      const isRunning = query.row.status === 'RUNNING' && !pairs;
      return {
        message: `In query ${sqlIdOf(query)}, the ${join.name}${ofTables(join)} pairs every row with every other${count}.`,
        advice: adviceFor(conditionOf(join)),
        sqlId: sqlIdOf(query),
        stages: isRunning ? undefined : stages,
        blames: { operator: join },
        cause: `${join.name}${ofTables(join)}`,
        lostMs: isRunning
          ? ms
          : wallClockShare(isLoop ? pairs * MAX_MS_PER_PAIR : Infinity, stages, input),
        costIs: isRunning ? undefined : 'estimated'
      };
    })
  );

/** Advice by the form of the join's condition, which shows why Spark found no key in it. */
function adviceFor(condition: string): string {
  const remedies: [RegExp, string][] = [
    [
      / OR isnull\(\(.* = /,
      'NOT IN must allow for nulls, and so cannot use an equality as a key. Write NOT EXISTS, or a "left_anti" join, which take a null as no match.'
    ],
    [
      /#\d+L? = [^()]*#\d+L?\) OR /,
      'An equality within OR is no key. Join once for each side of the OR, and union the results, leaving out of the second what the first has matched.'
    ],
    [
      /\barray_contains\(/,
      'A test for an element is no key. explode() the array, after array_distinct(), and join on equality with its elements.'
    ],
    [
      RANGE_TEST,
      'A range is no key. Add an equality on a bucket of the range, such as the day of a time. A range that spans several buckets needs a row for each.'
    ],
    [
      /./,
      'Unless you mean that, give the join an equality between the two sides: Spark takes only that as a key.'
    ]
  ];
  return (
    remedies.find(([form]) => form.test(condition))?.[1] ??
    'It has no condition. Unless you mean that, give the join an equality between the two sides.'
  );
}

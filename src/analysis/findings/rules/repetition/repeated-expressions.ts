/**
 * Finds a costly column that several actions compute for the same rows. Spark moves the column's
 * expression into each action's own filter or aggregation, so the plans share only the scan, and
 * `repeated-plans.ts` cannot see the repetition.
 */

import type { IRecordedQuery } from '../../../../model/application/query';
import type { StageAttempt } from '../../../../model/application/stage-attempt';
import { SCAN } from '../../../inputs-and-outputs';
import { formatRows } from '../../../format';
import {
  conjunctsOf,
  costlyCallsIn,
  costlyFunctionsIn,
  withoutColumnIds
} from '../../../plan/columns';
import { type IFragment, isSort, stageFragments } from '../../../plan/fragments';
import { fingerprintOf } from '../../../plan/fingerprint';
import {
  AGGREGATE,
  computesForEachRow,
  downstream,
  FILTER,
  type IOperator,
  rowsIn,
  rowsOut,
  sqlIdOf
} from '../../../plan/operators';
import { listedCalls, ofTables } from '../../../plan/wording';
import { groupBy, lowest, sum } from '../../../statistics';
import {
  CACHED_BYTES_PER_VALUE,
  columnarScanMs,
  fitsInMemory,
  gainFromCache,
  hasFewGroups,
  isLight,
  TOO_LARGE_TO_CACHE
} from './cache-cost';
import { actionsThatCouldShareCache } from './repeated-plans';
import { estimatedCost, type IObservation, type IRuleInput } from '../../rule';

/** A cache is taken to hold the costly column and one other column that the actions need. */
const CACHED_COLUMNS = 2;

interface IComputation {
  /** Equal for two computations that make the same calls over the same rows. */
  key: string;
  operator: IOperator;
  functions: string[];
  /**
   * How many times the calls appear in the plan. Each `where` on a computed column repeats them.
   */
  callCount: number;
  stage: StageAttempt;
  query: IRecordedQuery;
  /** The stage's task time, less the time of its scan. */
  taskMs: number;
}

/** `reported` holds the stages that another finding of repeated work covers already. */
export function repeatedExpressions(
  input: IRuleInput,
  reported: ReadonlySet<StageAttempt>
): IObservation[] {
  const all = actionsThatCouldShareCache(input).flatMap(({ queries, start, end }) => {
    const own = queries.flatMap(query =>
      [...stageFragments(input.application, query)].flatMap(
        ([stage, fragment]) => computationIn(fragment, stage, query) ?? []
      )
    );
    // Count each computation once for an action: a cache does not help within a single action.
    const distinct = new Map(own.map(each => [each.key, each]));
    return [...distinct.values()].map(each => ({ ...each, actionMs: end - start }));
  });
  return [...groupBy(all, each => each.key).values()].flatMap(group => {
    const [first, second] = group;
    if (!first || !second || group.some(each => reported.has(each.stage))) {
      return [];
    }
    // A filter does not say how many rows reached its costly part, so count all the rows that it
    // read.
    const rows = lowest(group, each => rowsIn(each.operator));
    const savedMs = savedByCache(group);
    const stages = group.slice(1).map(each => each.stage);
    const values = rows * CACHED_COLUMNS;
    const actionsMs = sum(group, each => each.actionMs);
    const gainMs = gainFromCache({ savedMs, stages, values, actionsMs }, input);
    if (gainMs === undefined) {
      return [];
    }
    const step = `${listedCalls(first.functions)} over the rows${ofTables(first.operator)}`;
    const isCounted = group.some(each => !FILTER.test(each.operator.name));
    return {
      message: `${group.length} actions each computed ${step} anew${isCounted ? `, for the same ${formatRows(rows)} rows` : ''}.`,
      advice: fitsInMemory(values * CACHED_BYTES_PER_VALUE, first.stage, input)
        ? 'Keep that column: on the DataFrame that adds it, select() the columns that the actions need and call cache(), before each action filters or aggregates it.'
        : `Keep that column. ${TOO_LARGE_TO_CACHE}.`,
      stageId: second.stage.record.stageId,
      sqlId: sqlIdOf(second.query),
      stages,
      blames: { operator: second.operator, functions: second.functions },
      cause: step,
      causedBy: 'unpruned-scan' as const,
      ...estimatedCost(gainMs, input)
    };
  });
}

/**
 * The task time that computing the column once would save. The quickest action shows what the calls
 * cost. A slower action is charged more only if it makes more calls.
 */
function savedByCache(group: readonly IComputation[]): number {
  const onceMs = lowest(group, each => each.taskMs);
  const fewest = lowest(group, each => each.callCount);
  return sum(group, each => Math.min(each.taskMs, (onceMs * each.callCount) / fewest)) - onceMs;
}

/**
 * The costly calls in a stage. Undefined unless the stage reads one table and all its other work is
 * light.
 */
function computationIn(
  { top, operators, sources }: IFragment,
  stage: StageAttempt,
  query: IRecordedQuery
): IComputation | undefined {
  const [scan, ...others] = sources;
  if (!scan || others.length > 0 || !SCAN.test(scan.name) || isSort(top) || !stage.hasEnded) {
    return undefined;
  }
  const steps = downstream(scan).filter(each => operators.includes(each));
  const computing = steps.filter(
    each => computesForEachRow(each) && costlyCallsIn(each.summary).length
  );
  const [operator] = computing;
  const isCheap = (each: IOperator): boolean =>
    computing.includes(each) ? !AGGREGATE.test(each.name) || hasFewGroups(each) : isLight(each);
  if (!operator || !steps.every(isCheap) || steps.some(each => each.name.includes('Limit'))) {
    return undefined;
  }
  const calls = computing.flatMap(each => costlyCallsIn(withoutColumnIds(each.summary)));
  // The costly call is an aggregate, which each action would still compute after a cache.
  if (calls.some(call => call.startsWith('partial_'))) {
    return undefined;
  }
  // Spark tests the parts of a condition in order, so the cheap parts decide which rows reach the
  // calls.
  const plainConditions = steps
    .slice(0, steps.indexOf(operator) + 1)
    .filter(each => FILTER.test(each.name))
    .flatMap(filter => conjunctsOf(withoutColumnIds(filter.summary)))
    .filter(each => !each.startsWith('isnotnull(') && costlyCallsIn(each).length === 0);
  const sorted = (texts: string[]): string[] => [...new Set(texts)].sort();
  return {
    key: [fingerprintOf(scan), rowsOut(scan), ...sorted(plainConditions), ...sorted(calls)].join(),
    operator,
    functions: costlyFunctionsIn(calls.join()),
    callCount: calls.length,
    stage,
    query,
    taskMs: stage.record.executorRunTime - (columnarScanMs(scan) ?? 0)
  };
}

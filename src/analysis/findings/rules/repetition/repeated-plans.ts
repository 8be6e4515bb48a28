/** Finds the parts of plans that several actions each computed, where a cache would save time. */

import { type IRecordedQuery, isPartial } from '../../../../model/application/query';
import type { StageAttempt } from '../../../../model/application/stage-attempt';
import { readOf, SCAN, WRITE, writeOf } from '../../../inputs-and-outputs';
import { costlyFunctionsIn, itemsInBrackets, withoutColumnIds } from '../../../plan/columns';
import { fragmentsOf, isSort, stageFragments } from '../../../plan/fragments';
import { onlyPassesRowsOn, fingerprintOf } from '../../../plan/fingerprint';
import {
  AGGREGATE,
  ANY_WRITE,
  CACHE_SCAN,
  downstream,
  FILTER,
  type IOperator,
  operatorsOf,
  PYTHON,
  rowsOut,
  SHUFFLE,
  upstream
} from '../../../plan/operators';
import { groupBy, lowest, sum } from '../../../statistics';
import type { IAction } from '../../../time/actions';
import {
  CACHED_BYTES_PER_VALUE,
  columnarScanMs,
  fitsInMemory,
  gainFromCache,
  isLight
} from './cache-cost';
import type { IRuleInput } from '../../rule';
import { accountedMs, taskMsOf, stageTotal } from '../../stage-facts';

export interface IRepeat {
  /**
   * The last operator that the actions have in common, taken from the first action that ran it in
   * full.
   */
  operator: IOperator;
  rows: number;
  count: number;
  /** Whether the repeated part is only a scan and cheap filters. */
  isScan: boolean;
  fitsInMemory: boolean;
  /** The query of the second action, which is the first to repeat the work. */
  query: IRecordedQuery;
  /** The stages of every action but the first. */
  stages: StageAttempt[];
  /** The time that the later actions spent on the repeated part, less what a cache would cost. */
  gainMs: number;
}

interface IOccurrence {
  operator: IOperator;
  query: IRecordedQuery;
  actionMs: number;
  /**
   * Whether `show` or `take` stopped the operator after a few rows. Earlier shuffles still ran in
   * full.
   */
  isCutShort: boolean;
}

/** An action that is shorter than this has nothing worth caching. */
const FLOOR_MS = 300;
/**
 * How many operators of a plan are tried as the place for a cache, from the top down. Each try
 * walks the plan, and the best place is near the top.
 */
const MAX_PLACES = 50;
/**
 * The task time for each row in the steps after the shared part, by the heaviest kind among them.
 */
const MS_PER_ROW = { light: 0.0001, shuffle: 0.001, heavy: 0.002 };

const REPEATS_CACHE = new WeakMap<IRuleInput, IRepeat[]>();

/**
 * The repeats, the greatest gain first. Several rules ask, so they are worked out once for each
 * input.
 */
export function repeatsIn(input: IRuleInput): IRepeat[] {
  const repeats = REPEATS_CACHE.get(input) ?? findRepeats(input);
  REPEATS_CACHE.set(input, repeats);
  return repeats;
}

function findRepeats(input: IRuleInput): IRepeat[] {
  const covered = new Set<IOperator>();
  return occurrencesIn(input)
    .flatMap(occurrences => {
      const repeat = repeatOf(occurrences, input);
      return repeat ? { occurrences, repeat } : [];
    })
    .sort((a, b) => b.repeat.gainMs - a.repeat.gainMs)
    .filter(({ occurrences }) => {
      // Keep only the best place along each path. A cache there covers the steps before it, and
      // reduces what a later cache could save.
      const isNew = !occurrences.some(({ operator }) => covered.has(operator));
      for (const { operator } of isNew ? occurrences : []) {
        [...upstream(operator), ...downstream(operator)].forEach(each => covered.add(each));
      }
      return isNew;
    })
    .map(each => each.repeat);
}

/** Whether this is the query that `pivot` runs to find its values when it is given none. */
export function isForPivot({ title }: IAction): boolean {
  return title.startsWith('pivot at ');
}

/**
 * Leaves out short actions, a pivot's own query and streaming batches. Empty if fewer than two are
 * left.
 */
export function actionsThatCouldShareCache({ timeline }: IRuleInput): IAction[] {
  const actions = timeline.actions.filter(
    action =>
      action.end - action.start >= FLOOR_MS &&
      !isForPivot(action) &&
      !action.queries.some(isPartial) &&
      action.jobs.every(job => job.streamingBatch === undefined)
  );
  return actions.length < 2 ? [] : actions;
}

/** Groups the operators that compute the same rows. A group has one operator from each action. */
function occurrencesIn(input: IRuleInput): IOccurrence[][] {
  /**
   * When each path was last written. A read after a write gets different data, and is no repeat.
   */
  const writes = new Map<unknown, number>();
  const all = actionsThatCouldShareCache(input).flatMap(({ queries, start, end }) => {
    const own = new Map<string, IOccurrence>();
    for (const query of queries) {
      const operators = operatorsOf(query);
      const data = operators
        .filter(each => SCAN.test(each.name))
        .map(scan => writes.get(readOf(scan).path) ?? 0);
      const limited = fragmentsOf(query).find(each =>
        each.operators.some(({ name }) => name.endsWith('CollectLimit'))
      );
      for (const operator of operators.filter(canBeCached).slice(0, MAX_PLACES)) {
        const key = [fingerprintOf(operator), Math.max(0, ...data)].join();
        const isCutShort = !!limited?.operators.includes(operator);
        own.set(key, own.get(key) ?? { operator, query, actionMs: end - start, isCutShort });
      }
      operators
        .filter(each => WRITE.test(each.name))
        .forEach(each => writes.set(writeOf(each).path, start));
    }
    return [...own];
  });
  return [...groupBy(all, ([key]) => key).values()].flatMap(group =>
    withSameRows(group.map(([, occurrence]) => occurrence))
  );
}

/**
 * Splits a group by the number of rows. The counts need agree only to three digits, since a filter
 * after `dropDuplicates` passes slightly different rows each time.
 */
function withSameRows(alike: IOccurrence[]): IOccurrence[][] {
  const whole = alike.filter(each => !each.isCutShort);
  const groups = groupBy(whole, each => rowsOut(each.operator)?.toPrecision(3));
  return [...groups.values()].map(group =>
    alike.filter(each => group.includes(each) || (each.isCutShort && groups.size === 1))
  );
}

/** Whether the operator ran, and its result is a DataFrame that the user could cache. */
function canBeCached(operator: IOperator): boolean {
  const { name, parent } = operator;
  const isPartial =
    AGGREGATE.test(name) &&
    parent &&
    SHUFFLE.test(parent.name) &&
    !parent.summary.includes('REPARTITION');
  return (
    !!rowsOut(operator) &&
    !isPartial &&
    !ANY_WRITE.test(name) &&
    !CACHE_SCAN.test(name) &&
    !/Limit|Expand|Subquery/.test(name) &&
    !onlyPassesRowsOn(operator)
  );
}

function repeatOf(occurrences: IOccurrence[], input: IRuleInput): IRepeat | undefined {
  const [first, second] = [occurrences.find(each => !each.isCutShort), occurrences[1]];
  if (!first || !second || !haveSameMeasures(occurrences)) {
    return undefined;
  }
  const { operator } = first;
  const rows = rowsOut(operator) ?? 0;
  const costs = occurrences.map(each => ({ ...each, ...costOf(each, rows, input) }));
  const whole = costs.filter(each => !each.isCutShort);
  const isMeasured = whole.some(each => each.ownMs !== undefined);
  // The same work takes the same time, so the cheapest action gives the cost of computing it once.
  const onceMs = lowest(
    whole,
    ({ belowMs, ownMs }) => belowMs + (ownMs ?? (isMeasured ? Infinity : 0))
  );
  const savedMs =
    (whole.length - 1) * onceMs + sum(costs, each => (each.isCutShort ? each.belowMs : 0));
  const values = rows * columnsOf(occurrences);
  const stages = [...new Set(costs.slice(1).flatMap(each => each.stages))];
  const actionsMs = sum(occurrences, each => each.actionMs);
  const gainMs = gainFromCache({ savedMs, stages, values, actionsMs }, input);
  if (gainMs === undefined || !accountedMs(stages, input)) {
    return undefined;
  }
  const isPlain = (each: IOperator): boolean =>
    SCAN.test(each.name) || ((FILTER.test(each.name) || onlyPassesRowsOn(each)) && isLight(each));
  return {
    operator,
    rows,
    count: occurrences.length,
    isScan: upstream(operator).every(isPlain),
    fitsInMemory: fitsInMemory(values * CACHED_BYTES_PER_VALUE, stages[0], input),
    query: second.query,
    stages,
    gainMs
  };
}

/**
 * Whether aggregations of the same rows are the same aggregation. Spark prunes the measures that an
 * action does not use, so each list of measures must be a subset of the longest.
 */
function haveSameMeasures(occurrences: readonly IOccurrence[]): boolean {
  const lists = occurrences.map(({ operator: { name, summary } }) => {
    const measures = AGGREGATE.test(name) ? /functions=(\[.*\])/.exec(summary)?.[1] : undefined;
    return itemsInBrackets(withoutColumnIds(measures ?? ''));
  });
  const [fullest = []] = lists.toSorted((a, b) => b.length - a.length);
  return lists.every(list => list.every(measure => fullest.includes(measure)));
}

/**
 * The task time up to an operator. `belowMs` is for the earlier stages that feed it. `ownMs` is for
 * its own stage as far as the operator, and is undefined if the later steps' time cannot be
 * estimated.
 */
function costOf(
  { operator, query }: IOccurrence,
  rows: number,
  { application }: IRuleInput
): { stages: StageAttempt[]; belowMs: number; ownMs?: number } {
  const before = new Set(upstream(operator));
  // Leave out a sort's sampling pass, which `extra-passes.ts` reports.
  const ran = [...stageFragments(application, query)].filter(
    ([stage, { top }]) => !isSort(top) || stageTotal(stage, 'shuffleWriteRecords') > 0
  );
  const isInCache = (top: IOperator): boolean =>
    downstream(top).some(each => before.has(each) && CACHE_SCAN.test(each.name));
  const below = ran
    .filter(([, { top }]) => top !== operator && before.has(top) && !isInCache(top))
    .map(([stage]) => stage);
  const fragment = fragmentsOf(query).find(each => each.operators.includes(operator));
  const own = ran.filter(([, each]) => each === fragment).map(([stage]) => stage);
  const rest = fragment?.operators.filter(each => !before.has(each)) ?? [];
  const isOpaque = rest.some(
    each =>
      PYTHON.test(each.name) ||
      /Join|Generate|Expand|Union/.test(each.name) ||
      (!isLight(each) &&
        /Project|Filter|Agg/.test(each.name) &&
        costlyFunctionsIn(each.summary).length > 0)
  );
  const heavy = rest.filter(each => !isLight(each));
  const isShuffled = heavy.every(each => SHUFFLE.test(each.name) && !isSort(each));
  const restMs = rows * MS_PER_ROW[heavy.length === 0 ? 'light' : isShuffled ? 'shuffle' : 'heavy'];
  const ownMs =
    columnarScanMs(operator) ?? (isOpaque ? undefined : Math.max(taskMsOf(own) - restMs, 0));
  return { stages: [...below, ...own], belowMs: taskMsOf(below), ownMs };
}

/** How many columns a cache would need for all of the actions. */
function columnsOf(occurrences: readonly IOccurrence[]): number {
  const columns = occurrences.flatMap(({ operator }) => {
    const narrowing = operator.parent?.name.endsWith('Project') ? operator.parent : undefined;
    const lists = narrowing
      ? [narrowing.summary]
      : upstream(operator)
          .filter(each => SCAN.test(each.name))
          .map(scan => scan.field('Output'));
    return lists.flatMap(itemsInBrackets).map(withoutColumnIds);
  });
  return Math.max(new Set(columns).size, 1);
}

/**
 * Joins that multiply rows because their keys repeat on both sides: a single join, a chain of
 * joins, and a join whose range condition hides the multiplication.
 */

import { type IRecordedQuery, isPartial } from '../../../../model/application/query';
import { formatCount, formatRows } from '../../../format';
import {
  columnsIn,
  conditionOf,
  costlyFunctionsIn,
  keysOf,
  RANGE_TEST
} from '../../../plan/columns';
import { stageFragments } from '../../../plan/fragments';
import { onlyPassesRowsOn } from '../../../plan/fingerprint';
import {
  AGGREGATE,
  ANY_WRITE,
  downstream,
  FILTER,
  type IOperator,
  JOIN,
  KEYED_JOIN,
  PROJECT,
  ROWS,
  rowsIn,
  rowsOut,
  sqlIdOf,
  upstream
} from '../../../plan/operators';
import { listedAfter, listed, nameOfOperator, quoted, tablesOf } from '../../../plan/wording';
import { highest, sum } from '../../../statistics';
import { columnarScanMs, isLightOrColumnarScan } from '../repetition/cache-cost';
import { estimatedCost, type IObservation, type IRuleInput } from '../../rule';
import { wallClockShare, stageTotal } from '../../stage-facts';

export interface IGrowth {
  /** The number of rows before the operator multiplied them. */
  before: number;
  message: string;
  advice: string;
  hasNoRemedy?: boolean;
}

/**
 * A join counts as multiplying only if it makes at least this many rows for each row that it reads.
 */
const MIN_GROWTH_FACTOR = 1.5;
/**
 * The most task time that ordinary work takes, for each row that is joined or written and for each
 * byte that is moved.
 */
const USUAL_MS = { perRow: 0.002, perByte: 0.00005 };
/** A stage must compute for this many times the ordinary time before hidden pairs get the blame. */
const UNUSUAL_FACTOR = 4;
/**
 * The most task time that testing one pair takes. If a stage took longer than pairing every row
 * with every other would, it was slow for some other reason.
 */
const MAX_MS_PER_PAIR = 0.00005;

export function describeGrowth(before: number, rows: number): string {
  return `${formatRows(before)} rows into ${formatRows(rows)}`;
}

/**
 * How a join multiplies rows. Consecutive joins that each multiply by less than `factor` are
 * reported together, at the last join of the chain.
 */
export function growthOfJoin(join: IOperator, factor: number): IGrowth | undefined {
  // If both sides are aggregated already, the pairs are intended and there is nothing to advise.
  const isAggregated = (side: IOperator): boolean =>
    AGGREGATE.test(upstream(side).find(each => !onlyPassesRowsOn(each))?.name ?? '');
  if (!(factorOf(join) >= MIN_GROWTH_FACTOR) || join.inputs.every(isAggregated)) {
    return undefined;
  }
  const chain = chainUpTo(join, factor);
  if (downstream(join).some(later => chainUpTo(later, factor).includes(join))) {
    return undefined;
  }
  return chain.length > 1 ? growthOfChain(chain) : growthOfOneJoin(join);
}

/** How many rows a join makes for each row of its larger side. */
function factorOf(join: IOperator): number {
  return (join.metric(ROWS) ?? 0) / highest(join.inputs, side => rowsOut(side) ?? NaN);
}

/** The index in `inputs` of the side with fewer rows. */
function smallerSideOf({ inputs }: IOperator): number {
  const [left = NaN, right = NaN] = inputs.map(rowsOut);
  return Number(!(right > left));
}

function nameOfSmallerSide(join: IOperator): string | undefined {
  const side = smallerSideOf(join);
  const [tables = [], others = []] = [side, 1 - side].map(place => {
    const input = join.inputs[place];
    return input ? tablesOf(input) : [];
  });
  return tables.length === 1 ? tables.find(each => !others.includes(each)) : undefined;
}

function dropDuplicatesCall(keys: readonly string[]): string {
  return keys.length ? `dropDuplicates([${quoted(keys)}])` : 'dropDuplicates() with the keys';
}

function growthOfOneJoin(join: IOperator): IGrowth {
  const rows = join.metric(ROWS) ?? 0;
  const before = rows / factorOf(join);
  const keys = keysOf(join, smallerSideOf(join));
  const name = nameOfSmallerSide(join) ?? 'the smaller side';
  const next = downstream(join).find(each => (rowsOut(each) ?? rows) < rows / 2);
  return {
    before,
    message:
      `The join${listedAfter('on', keysOf(join))} turns ${describeGrowth(before, rows)}: a row finds about ` +
      `${formatRows(rows / before)} in ${name} with the same ${listed(keys) || 'key'}.`,
    advice:
      next && JOIN.test(next.name)
        ? `${nameOfOperator(next).replace(/^t/, 'T')} then drops most of them. Join that table first, so that its keys are a part of this join's condition.`
        : `If you mean one row for each, call ${dropDuplicatesCall(keys)} on ${name} before the join. ` +
          'If you mean all pairs, aggregate each side before the join as far as the result allows.'
  };
}

/**
 * The chain of joins that ends with `last`, in which each join multiplies the rows by less than
 * `factor`. The earliest join comes first.
 */
function chainUpTo(last: IOperator, factor: number): IOperator[] {
  const isStep = (each: IOperator): boolean =>
    KEYED_JOIN.test(each.name) && factorOf(each) >= MIN_GROWTH_FACTOR && factorOf(each) < factor;
  const chain: IOperator[] = [];
  let next: IOperator | undefined = isStep(last) ? last : undefined;
  while (next) {
    const { name, inputs }: IOperator = next;
    if (isStep(next)) {
      chain.unshift(next);
    }
    if (KEYED_JOIN.test(name)) {
      next = factorOf(next) < factor ? inputs[1 - smallerSideOf(next)] : undefined;
    } else {
      next =
        PROJECT.test(name) || FILTER.test(name) || onlyPassesRowsOn(next) ? inputs[0] : undefined;
    }
  }
  return chain;
}

function growthOfChain(joins: IOperator[]): IGrowth {
  const rows = joins.at(-1)?.metric(ROWS) ?? 0;
  const before = joins.reduce((count, join) => count / factorOf(join), rows);
  const keys = [...new Set(joins.flatMap(join => keysOf(join, smallerSideOf(join))))];
  const names = joins.flatMap(join => nameOfSmallerSide(join) ?? []);
  const tables = names.length === joins.length ? listed([...new Set(names)]) : 'the joined tables';
  const isOneKey = joins.every(join => keysOf(join, smallerSideOf(join)).length === keys.length);
  return {
    before,
    message:
      `${formatCount(joins.length)} joins${listedAfter('on', keys)} turn ${describeGrowth(before, rows)}: ` +
      `a row finds several in each of ${tables}, and each join multiplies the rows of the one before.`,
    advice:
      `If you mean one row for each, call ${dropDuplicatesCall(isOneKey ? keys : [])} on ${tables} before the joins. ` +
      'Otherwise aggregate each of those to one row for a key.'
  };
}

/**
 * Finds joins that pair many rows by key and then drop most pairs with a range condition. Spark
 * counts a join's rows only after the whole condition, so no metric shows those pairs. They show
 * only as CPU time that nothing else in the stage explains.
 */
export function rangeJoinObservations(query: IRecordedQuery, input: IRuleInput): IObservation[] {
  return [...stageFragments(input.application, query)].flatMap(([stage, { operators }]) => {
    const joins = operators.filter(each => KEYED_JOIN.test(each.name));
    const [join, ...others] = joins.filter(each => RANGE_TEST.test(conditionOf(each)));
    const isOrdinary = (each: IOperator): boolean =>
      joins.includes(each)
        ? costlyFunctionsIn(conditionOf(each)).length === 0
        : isLightOrColumnarScan(each) ||
          onlyPassesRowsOn(each) ||
          ANY_WRITE.test(each.name) ||
          each.name === 'Range';
    if (
      !join ||
      others.length > 0 ||
      (isPartial(query) && !stage.hasEnded) ||
      !operators.every(isOrdinary)
    ) {
      return [];
    }
    const rows = sum(joins, each => rowsIn(each) + (each.metric(ROWS) ?? 0));
    const bytes = stageTotal(stage, 'shuffleReadBytes', 'shuffleWriteBytes', 'outputBytes');
    const usualMs =
      rows * USUAL_MS.perRow +
      bytes * USUAL_MS.perByte +
      sum(operators, each => columnarScanMs(each) ?? each.ms('sort time') ?? 0);
    const computedMs = stageTotal(stage, 'executorCpuTime') / 1e6;
    const [left = 0, right = 0] = join.inputs.map(rowsOut);
    if (computedMs < UNUSUAL_FACTOR * usualMs || computedMs > left * right * MAX_MS_PER_PAIR) {
      return [];
    }
    const keys = listed(keysOf(join)) || 'its key';
    const columns = listed(columnsIn([conditionOf(join)], join));
    return {
      message:
        `The join on ${keys} pairs each of ${formatRows(Math.max(left, right))} rows with all that have the same ${keys}, ` +
        `and only then tests the range on ${columns}.`,
      advice:
        'Add an equality on a bucket of the range to the condition, such as the day of a time, so that a row meets only those near it. A range that spans several buckets needs a row for each.',
      stageId: stage.record.stageId,
      sqlId: sqlIdOf(query),
      stages: [stage],
      blames: { operator: join },
      cause: `range ${keys}`,
      ...estimatedCost(
        wallClockShare(stage.record.executorRunTime * (1 - usualMs / computedMs), [stage], input),
        input
      )
    };
  });
}

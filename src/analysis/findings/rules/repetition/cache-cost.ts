/**
 * Estimates what a cache would cost and save, and tells which steps are cheaper to compute again.
 */

import type { StageAttempt } from '../../../../model/application/stage-attempt';
import { SCAN } from '../../../inputs-and-outputs';
import { costlyFunctionsIn } from '../../../plan/columns';
import {
  AGGREGATE,
  CACHE_SCAN,
  computesForEachRow,
  FILTER,
  type IOperator,
  rowsIn,
  rowsOut
} from '../../../plan/operators';
import { onlyPassesRowsOn } from '../../../plan/fingerprint';
import { sum } from '../../../statistics';
import type { IRuleInput } from '../../rule';
import { wallClockShare, workersDuring } from '../../stage-facts';

/** Task time for putting one value into a cache. The benchmark's cells take 0.2 to 0.7 µs. */
export const CACHING_MS_PER_VALUE = 0.0004;
/**
 * Below this task time for a row, computing the row again costs about as much as reading a cache.
 */
export const COSTLY_MS_PER_ROW = 0.0006;

/** The memory that one cached value is taken to need. */
export const CACHED_BYTES_PER_VALUE = 12;
export const TOO_LARGE_TO_CACHE =
  "It would not fit in the executors' memory, so write it once as Parquet, and read that in each action";
/** The cost of a cache is only an estimate, so the cache must save this many times its cost. */
const CACHING_MARGIN = 2;
/**
 * A cache must save this share of the actions' time. If it saves less, they are slow for some other
 * reason.
 */
export const MIN_REPEATED_SHARE = 0.25;
/** The share of the executors' memory that a cache may take. The tasks need the rest. */
const USABLE_SHARE = 0.5;

interface IProposedCache {
  /** The task time that the cache would save in `stages`. */
  savedMs: number;
  stages: StageAttempt[];
  /** The number of values in the cache: its rows times its columns. */
  values: number;
  /** The wall-clock time of all the actions that would share the cache. */
  actionsMs: number;
}

/**
 * The wall-clock time that a cache would save, less the time to fill it. Undefined if the gain is
 * too small to advise the cache.
 */
export function gainFromCache(
  { savedMs, stages, values, actionsMs }: IProposedCache,
  input: IRuleInput
): number | undefined {
  const cachingMs = values * CACHING_MS_PER_VALUE;
  const gainMs = wallClockShare(savedMs - cachingMs, stages, input);
  return savedMs < CACHING_MARGIN * cachingMs || gainMs < MIN_REPEATED_SHARE * actionsMs
    ? undefined
    : gainMs;
}

export function fitsInMemory(
  bytes: number,
  stage: StageAttempt | undefined,
  input: IRuleInput
): boolean {
  const memory = sum(stage ? workersDuring(stage, input) : [], each => each.maxMemory);
  return bytes <= USABLE_SHARE * memory;
}

/** Whether an operator takes almost no time for each row. */
export function isLight(operator: IOperator): boolean {
  const { name, summary } = operator;
  if (computesForEachRow(operator) && costlyFunctionsIn(summary).length > 0) {
    return false;
  }
  if (AGGREGATE.test(name)) {
    return hasFewGroups(operator);
  }
  if (/Exchange|Sort$/.test(name)) {
    return (rowsOut(operator) ?? 0) < 100_000;
  }
  return (
    FILTER.test(name) ||
    /Limit|TakeOrdered/.test(name) ||
    CACHE_SCAN.test(name) ||
    onlyPassesRowsOn(operator)
  );
}

export function isLightOrColumnarScan(operator: IOperator): boolean {
  return isLight(operator) || columnarScanMs(operator) !== undefined;
}

/** Whether an aggregation leaves at most a tenth of its rows, or at most 1,000 groups. */
export function hasFewGroups(aggregate: IOperator): boolean {
  return 10 * (rowsOut(aggregate) ?? 0) <= Math.max(rowsIn(aggregate), 10_000);
}

/**
 * The time of a scan of a columnar format, such as Parquet. Undefined for any other operator. Spark
 * times only these scans, and only they skip the columns that are not asked for.
 */
export function columnarScanMs(operator: IOperator): number | undefined {
  return SCAN.test(operator.name) ? operator.ms('scan time') : undefined;
}

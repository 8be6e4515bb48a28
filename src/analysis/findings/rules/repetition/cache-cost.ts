/** What a cache costs, and what can be recomputed for less. */

import type { StageAttempt } from '../../../../model/application/stage-attempt';
import { SCAN } from '../../../data';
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
/** With less task time for a row, computing it again costs about what reading a cache does. */
export const COSTLY_MS_PER_ROW = 0.0006;
export const CACHED_BYTES_PER_VALUE = 12;
export const TOO_LARGE_TO_CACHE =
  "It would not fit in the executors' memory, so write it once as Parquet, and read that in each action";
/** The cost of a cache is only estimated, so what it saves must be this many times as much. */
const CACHING_MARGIN = 2;
/** Of the actions' time, a cache must save this. With less, the cause of their slowness is elsewhere. */
export const MIN_REPEATED_SHARE = 0.25;
/** The tasks need the rest of the memory. */
const USABLE_SHARE = 0.5;

interface IProposedCache {
  /** The task time that it would spare the `stages`. */
  savedMs: number;
  stages: StageAttempt[];
  /** Its rows times its columns. */
  values: number;
  /** On the clock, of all the actions that would share it. */
  actionsMs: number;
}

/** On the clock, less the time to fill it. Undefined if that is too little to advise it. */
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

/** Whether it takes next to no time for a row. */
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

export function hasFewGroups(aggregate: IOperator): boolean {
  return 10 * (rowsOut(aggregate) ?? 0) <= Math.max(rowsIn(aggregate), 10_000);
}

/** Spark times only these scans. They are also the ones that read no column but those asked for. */
export function columnarScanMs(operator: IOperator): number | undefined {
  return SCAN.test(operator.name) ? operator.ms('scan time') : undefined;
}

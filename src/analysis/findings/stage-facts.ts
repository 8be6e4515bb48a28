/** What several rules ask of a stage attempt. */

import { asText, sumOfFields } from '../../model/values/json';
import { type IRecordedQuery, startOfQuery } from '../../model/application/query';
import type { IExecutor } from '../../model/application/records';
import type { StageAttempt } from '../../model/application/stage-attempt';
import { bytesReadBy } from '../scope/input-bytes';
import { queryOfStage, stagesOfQuery } from '../plan/fragments';
import { operatorsOf, sqlIdOf } from '../plan/operators';
import { sum } from '../statistics';
import type { IAction } from '../time/actions';
import type { IRuleInput } from './rule';

/** Spark's own size for a partition of input. */
export const PARTITION_BYTES = 128 * 2 ** 20;
/** A table format's upkeep, and Spark's own listing of files. No code of the user's shapes these. */
const HOUSEKEEPING =
  /Listing leaf files|SchemaMergeUtils|VacuumCommand|DeltaFileOperations|Optimize(?:Executor|TableCommand)|(?:delta|tahoe)\.(?:Snapshot|Checkpoint|stats\.|util\.StateCache)|Compute snapshot for version|Filtering files for query|iceberg\.spark\.(?:actions|procedures)|org\.apache\.hudi\.(?:client|table|metadata|index)|^\s*(?:VACUUM|OPTIMIZE) /m;

const LIBRARY = /org\.apache\.spark\.(?:ml|mllib|graphx)\.|graphframes|xgboost/;

type Origin = 'user' | 'library' | 'housekeeping';

const ORIGINS = new WeakMap<object, Origin>();

export function stageTotal({ record }: StageAttempt, ...metrics: string[]): number {
  return sumOfFields(record.row, ...metrics);
}

export function rowsReadBy(attempt: StageAttempt): number {
  return stageTotal(attempt, 'inputRecords', 'shuffleReadRecords');
}

/** By Spark's name for it, its description, and the driver's stack as it was submitted. */
function originOf({ record: { row } }: StageAttempt): Origin {
  const known = ORIGINS.get(row);
  if (known) {
    return known;
  }
  const text = [row.name, row.description, row.details].map(asText).join('\n');
  const origin = HOUSEKEEPING.test(text) ? 'housekeeping' : LIBRARY.test(text) ? 'library' : 'user';
  ORIGINS.set(row, origin);
  return origin;
}

export function isHousekeeping(attempt: StageAttempt): boolean {
  return originOf(attempt) === 'housekeeping';
}

/** Whether it is a step within an algorithm, such as an iteration of a model. */
export function isWithinLibrary(attempt: StageAttempt): boolean {
  return originOf(attempt) === 'library';
}

/** Whether one of MLlib's estimators ran it, on top of the user's DataFrame. */
export function isMllibQuery(query: IRecordedQuery | undefined): boolean {
  return / at \w*(?:Scaler|Indexer|Imputer)\.scala/.test(asText(query?.row.description) ?? '');
}

/** Whether pandas-on-Spark made it: by the call that the cell was in, or else by that library's own columns. */
export function isPandasQuery(
  query: IRecordedQuery | undefined,
  { driver = [] }: IRuleInput
): boolean {
  const middle = query ? startOfQuery(query) + sumOfFields(query.row, 'duration') / 2 : NaN;
  return (
    driver.some(
      ({ from, to, call }) => from <= middle && middle < to && call?.startsWith('pandas.')
    ) || operatorsOf(query).some(each => /__index_level_|__natural_order__/.test(each.summary))
  );
}

/** How many tasks each known one stands for. Under a cell, a large stage's are a sample. */
export function sampleScaleOf({ launched, tasks }: StageAttempt): number {
  return Math.max(launched / Math.max(tasks.size, 1), 1);
}

/** From its first task, so that a wait for cores is not a part of it. */
export function stageSpan({ record }: StageAttempt, { now }: IRuleInput): [number, number] {
  const end = record.completionTime ?? now;
  return [record.firstTaskLaunchedTime ?? end, end];
}

export function stageDuration(attempt: StageAttempt, input: IRuleInput): number {
  const [start, end] = stageSpan(attempt, input);
  return end - start;
}

/** Their part of the time account. */
export function accountedMs(stages: readonly StageAttempt[], { timeline }: IRuleInput): number {
  return sum(stages, stage => timeline.stageMs.get(stage) ?? 0);
}

/** Summed over their tasks. */
export function taskMsOf(stages: readonly StageAttempt[]): number {
  return sum(stages, stage => stage.record.executorRunTime);
}

/** What some of these stages' task time comes to in the time account. */
export function wallClockShare(
  taskMs: number,
  stages: readonly StageAttempt[],
  input: IRuleInput
): number {
  return accountedMs(stages, input) * Math.min(Math.max(taskMs, 0) / (taskMsOf(stages) || 1), 1);
}

/** What these stages would save without that share of their rows, if those rows took at most `mostTaskMs`. */
export function savedByFewerRows(
  stages: readonly StageAttempt[],
  share: number,
  mostTaskMs: number,
  input: IRuleInput
): number {
  return Math.min(accountedMs(stages, input) * share, wallClockShare(mostTaskMs, stages, input));
}

/** Those that were there for at least half of it. */
export function workersDuring(attempt: StageAttempt, input: IRuleInput): IExecutor[] {
  const [start, end] = stageSpan(attempt, input);
  return (input.application.executors ?? []).filter(
    ({ totalCores, addTime = start, removeTime = end }) =>
      totalCores > 0 && 2 * (Math.min(removeTime, end) - Math.max(addTime, start)) >= end - start
  );
}

export function slotsDuring(attempt: StageAttempt, input: IRuleInput): number {
  return sum(workersDuring(attempt, input), each => each.maxTasks) || 1;
}

/** What time summed over a stage's tasks adds to the clock. */
export function wallClockMs(taskMs: number, attempt: StageAttempt, input: IRuleInput): number {
  const atOnce = Math.min(slotsDuring(attempt, input), attempt.record.numTasks || 1);
  return Math.round(Math.min(taskMs / atOnce, stageDuration(attempt, input)));
}

/** Whether the cores that it left free had little else to do. */
export function ranAlone(attempt: StageAttempt, input: IRuleInput): boolean {
  const [start, end] = stageSpan(attempt, input);
  const others = input.application.allAttempts.filter(each => each !== attempt);
  const shared = sum(others, other => {
    const [from, to] = stageSpan(other, input);
    return Math.max(Math.min(to, end) - Math.max(from, start), 0);
  });
  return shared < (end - start) / 4 && input.application.otherClientsStages === 0;
}

export function queryOf(attempt: StageAttempt, input: IRuleInput): IRecordedQuery | undefined {
  return queryOfStage(input.application, attempt);
}

/** Where the evidence is. */
export function placeOf(
  attempt: StageAttempt | undefined,
  input: IRuleInput
): { stageId?: number; sqlId?: number } {
  return { stageId: attempt?.record.stageId, sqlId: attempt && sqlIdOf(queryOf(attempt, input)) };
}

/** For a cause on the driver: the first of its queries, and the stages that it accounts for. */
export function placeOfActions(
  actions: readonly IAction[],
  { application }: IRuleInput
): { sqlId?: number; explains: StageAttempt[] } {
  const queries = actions.flatMap(action => action.queries);
  return {
    sqlId: sqlIdOf(queries[0]),
    explains: queries.flatMap(query => stagesOfQuery(application, query))
  };
}

/** Two for each core, and more in whole waves if a partition would be larger than Spark's own. */
export function fittingPartitions(
  attempt: StageAttempt,
  input: IRuleInput,
  slots = slotsDuring(attempt, input)
): number {
  const bytes = bytesReadBy(input.application, attempt.record);
  return slots * Math.max(Math.ceil(bytes / PARTITION_BYTES / slots), 2);
}

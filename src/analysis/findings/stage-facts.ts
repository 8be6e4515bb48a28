/**
 * Facts about a stage attempt that several rules need. "Task time" is summed over all tasks, so ten
 * tasks that run side by side for a second have ten seconds of it, and one second of wall-clock
 * time.
 */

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

/** Spark's default size for a partition of input. */
export const PARTITION_BYTES = 128 * 2 ** 20;
/**
 * Marks of a table format's upkeep, and of Spark's listing of files. The user's code does not shape
 * that work.
 */
const HOUSEKEEPING =
  /Listing leaf files|SchemaMergeUtils|VacuumCommand|DeltaFileOperations|Optimize(?:Executor|TableCommand)|(?:delta|tahoe)\.(?:Snapshot|Checkpoint|stats\.|util\.StateCache)|Compute snapshot for version|Filtering files for query|iceberg\.spark\.(?:actions|procedures)|org\.apache\.hudi\.(?:client|table|metadata|index)|^\s*(?:VACUUM|OPTIMIZE) /m;

const LIBRARY = /org\.apache\.spark\.(?:ml|mllib|graphx)\.|graphframes|xgboost/;

type Origin = 'user' | 'library' | 'housekeeping';

const ORIGINS = new WeakMap<object, Origin>();

/** Adds up the named metrics of a stage, each of which Spark has summed over its tasks. */
export function stageTotal({ record }: StageAttempt, ...metrics: string[]): number {
  return sumOfFields(record.row, ...metrics);
}

export function rowsReadBy(attempt: StageAttempt): number {
  return stageTotal(attempt, 'inputRecords', 'shuffleReadRecords');
}

/** Whose work a stage is, judging by its name, its description and the driver's stack trace. */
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

/** Whether the stage is a step inside a library's algorithm, such as an iteration of a model. */
export function isWithinLibrary(attempt: StageAttempt): boolean {
  return originOf(attempt) === 'library';
}

/** Whether an MLlib estimator ran the query, on top of the user's DataFrame. */
export function isMllibQuery(query: IRecordedQuery | undefined): boolean {
  return / at \w*(?:Scaler|Indexer|Imputer)\.scala/.test(asText(query?.row.description) ?? '');
}

/**
 * Whether pandas-on-Spark built the query, judging by the call that the cell was in, or by the
 * columns that the library adds.
 */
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

/**
 * How many real tasks each known task stands for. The live monitor reads only a sample of a large
 * stage's tasks.
 */
export function sampleScaleOf({ launched, tasks }: StageAttempt): number {
  return Math.max(launched / Math.max(tasks.size, 1), 1);
}

/**
 * A stage's start and end. It starts at its first task, so that waiting for cores does not count.
 */
export function stageSpan({ record }: StageAttempt, { now }: IRuleInput): [number, number] {
  const end = record.completionTime ?? now;
  return [record.firstTaskLaunchedTime ?? end, end];
}

export function stageDuration(attempt: StageAttempt, input: IRuleInput): number {
  const [start, end] = stageSpan(attempt, input);
  return end - start;
}

/** The wall-clock time that the time account gives to these stages. */
export function accountedMs(stages: readonly StageAttempt[], { timeline }: IRuleInput): number {
  return sum(stages, stage => timeline.stageMs.get(stage) ?? 0);
}

/** The run time of all the tasks of these stages, added up. */
export function taskMsOf(stages: readonly StageAttempt[]): number {
  return sum(stages, stage => stage.record.executorRunTime);
}

/**
 * Converts some of these stages' task time to wall-clock time. For example, half of their task time
 * comes to half of their time in the time account.
 */
export function wallClockShare(
  taskMs: number,
  stages: readonly StageAttempt[],
  input: IRuleInput
): number {
  return accountedMs(stages, input) * Math.min(Math.max(taskMs, 0) / (taskMsOf(stages) || 1), 1);
}

/**
 * The wall-clock time that these stages would save without `share` of their rows. The saving is
 * capped by `maxTaskMs`, the most task time that those rows can have taken.
 */
export function savedByFewerRows(
  stages: readonly StageAttempt[],
  share: number,
  maxTaskMs: number,
  input: IRuleInput
): number {
  return Math.min(accountedMs(stages, input) * share, wallClockShare(maxTaskMs, stages, input));
}

/** The executors that were present for at least half of the stage. */
export function workersDuring(attempt: StageAttempt, input: IRuleInput): IExecutor[] {
  const [start, end] = stageSpan(attempt, input);
  return (input.application.executors ?? []).filter(
    ({ totalCores, addTime = start, removeTime = end }) =>
      totalCores > 0 && 2 * (Math.min(removeTime, end) - Math.max(addTime, start)) >= end - start
  );
}

/** How many tasks could run at once during a stage. At least 1. */
export function slotsDuring(attempt: StageAttempt, input: IRuleInput): number {
  return sum(workersDuring(attempt, input), each => each.maxTasks) || 1;
}

/** Converts task time in one stage to wall-clock time, dividing by how many tasks ran at once. */
export function wallClockMs(taskMs: number, attempt: StageAttempt, input: IRuleInput): number {
  const atOnce = Math.min(slotsDuring(attempt, input), attempt.record.numTasks || 1);
  return Math.round(Math.min(taskMs / atOnce, stageDuration(attempt, input)));
}

/**
 * Whether few other stages ran at the same time, so that cores which this stage left free were
 * idle.
 */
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

/** The ids of the stage and its query, by which the inspector opens at the evidence. */
export function placeOf(
  attempt: StageAttempt | undefined,
  input: IRuleInput
): { stageId?: number; sqlId?: number } {
  return { stageId: attempt?.record.stageId, sqlId: attempt && sqlIdOf(queryOf(attempt, input)) };
}

/**
 * Like `placeOf`, for a cause on the driver: the id of the actions' first query, and the stages
 * whose symptoms the cause explains.
 */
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

/**
 * How many partitions a stage should have: two for each core, or more if a partition would exceed
 * `PARTITION_BYTES`. The result is a multiple of the cores.
 */
export function fittingPartitions(
  attempt: StageAttempt,
  input: IRuleInput,
  slots = slotsDuring(attempt, input)
): number {
  const bytes = bytesReadBy(input.application, attempt.record);
  return slots * Math.max(Math.ceil(bytes / PARTITION_BYTES / slots), 2);
}

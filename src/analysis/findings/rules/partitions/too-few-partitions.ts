import { asText } from '../../../../model/values/json';
import type { StageAttempt } from '../../../../model/application/stage-attempt';
import { COLUMN } from '../../../../model/application/task-table';
import { formatBytes, formatCount, formatRows, plural } from '../../../format';
import { bytesReadBy } from '../../../scope/input-bytes';
import { rowsOf } from '../../../scope/tasks';
import { fragmentOf } from '../../../plan/fragments';
import { highest } from '../../../statistics';
import {
  adviseRepartition,
  type IFewTasksCause,
  type IStageWithFewTasks,
  causeOfFewTasks
} from './few-tasks-cause';
import { ruleForEachStage, highFloorMs, type IRuleInput } from '../../rule';
import {
  isPandasQuery,
  isWithinLibrary,
  PARTITION_BYTES,
  placeOf,
  queryOf,
  ranAlone,
  rowsReadBy,
  slotsDuring,
  stageDuration,
  stageTotal,
  workersDuring
} from '../../stage-facts';
import { SQL_KEYS, Tuning } from '../../tuning';

/** With fewer records than this, nothing shows that the work could be divided. */
const FLOOR_RECORDS = 1000;
/**
 * A stage with few records still counts if it reads this many bytes from a shuffle. An aggregation
 * can gather all of a task's data into one record.
 */
const FLOOR_BYTES = 1e6;
/** A task should have about this much work at least. */
const MIN_TASK_MS = 1000;

/** A long stage leaves half of the cores or more without a task. */
export const tooFewPartitions = ruleForEachStage((attempt, input) => {
  const { stageId, attemptId, status } = attempt.record;
  const ms = stageDuration(attempt, input);
  const floorMs = input.thresholds.fewPartitionsFloorSeconds * 1000;
  if (attemptId > 0 || status === 'FAILED' || ms < floorMs / 2) {
    return undefined;
  }
  const fragment = fragmentOf(input.application, attempt);
  const query = queryOf(attempt, input);
  const tuning = new Tuning(input, query);
  const [busy, slots] = [busyTasksOf(attempt), obtainableSlots(attempt, tuning, input)];
  // Count the rows written too, since a plan can multiply a few input rows into much work.
  const rows = Math.max(
    rowsReadBy(attempt),
    stageTotal(attempt, 'shuffleWriteRecords', 'outputRecords')
  );
  const isSmall =
    rows < FLOOR_RECORDS && !(fragment && attempt.record.shuffleReadBytes > FLOOR_BYTES);
  if (isSmall || 2 * busy > slots || !ranAlone(attempt, input)) {
    return undefined;
  }
  const bytes = bytesReadBy(input.application, attempt.record);
  const byWork = Math.max(Math.ceil((ms * busy) / MIN_TASK_MS), 4 * busy);
  const fitting = Math.max(Math.min(2 * slots, byWork), Math.ceil(bytes / PARTITION_BYTES));
  // Go by the mean task's run time. One slow task, or a slow start, is not a lack of partitions.
  const workMs = attempt.hasEnded ? Math.min(attempt.record.executorRunTime / busy, ms) : ms;
  const gainMs = workMs * (1 - busy / Math.min(slots, fitting));
  const stage = { attempt, busy, fitting, gainMs, tuning, isPandas: isPandasQuery(query, input) };
  const cause = fragment ? causeOfFewTasks({ ...stage, fragment }) : causeWithoutPlan(stage, input);
  if (!cause) {
    return undefined;
  }
  const { reason, hasNoRemedy, isNeedless, remedyMs = 0, operator, ...advice } = cause;
  const size = bytes ? formatBytes(bytes) : `${formatRows(rowsReadBy(attempt) || rows)} rows`;
  return {
    message:
      `Stage ${stageId} has ${plural(busy, 'task')} for ${size}${reason && `, because ${reason}`}. ` +
      `${formatCount(slots)} could run at once.`,
    ...advice,
    ...placeOf(attempt, input),
    ...(hasNoRemedy && { severity: 'info' }),
    blames: { operator },
    stages: [attempt],
    cause: reason.replace(/ [\d.]+ \w?B/, '') || String(attempt.record.row.name),
    lostMs: isNeedless ? workMs : gainMs - remedyMs,
    costIs: 'estimated',
    floorMs: hasNoRemedy ? highFloorMs(input) : floorMs / 2
  };
});

/**
 * How many tasks had rows. Spark splits a file by bytes, and a task gets no rows if no row group
 * begins in its piece.
 */
function busyTasksOf({ record, tasks, hasEveryTask, hasEnded }: StageAttempt): number {
  if (!hasEnded || !hasEveryTask || record.shuffleReadBytes > 0) {
    return record.numTasks;
  }
  return (
    rowsOf(tasks, 'SUCCESS').filter(row => tasks.value(row, COLUMN.inputRecords) > 0).length ||
    record.numTasks
  );
}

/**
 * How many tasks could run at once. Dynamic allocation asks for no more executors than there are
 * tasks, so this includes the executors that it could add, as long as each slot would get a
 * partition of the usual size.
 */
function obtainableSlots(attempt: StageAttempt, tuning: Tuning, input: IRuleInput): number {
  const present = slotsDuring(attempt, input);
  if (!tuning.hasDynamicAllocation) {
    return present;
  }
  const each = Math.max(
    highest(workersDuring(attempt, input), worker => worker.maxTasks),
    1
  );
  const most = each * Number(tuning.get('spark.dynamicAllocation.maxExecutors') ?? Infinity);
  const byBytes = Math.floor(bytesReadBy(input.application, attempt.record) / PARTITION_BYTES);
  return Math.max(present, Math.min(most, byBytes));
}

/**
 * The cause for a stage whose operators are not known: its query is still running, or it has no
 * query.
 */
function causeWithoutPlan(
  stage: Omit<IStageWithFewTasks, 'fragment'>,
  input: IRuleInput
): IFewTasksCause | undefined {
  const { attempt, fitting } = stage;
  if (queryOf(attempt, input) ?? !attempt.hasEnded) {
    const advice = 'Spark has yet to tell which step of the plan this is.';
    return attempt.hasEnded ? undefined : { reason: '', advice };
  }
  if (!attempt.record.shuffleReadBytes) {
    const where = isWithinLibrary(attempt)
      ? 'on the data that you give to fit()'
      : 'before the costly step';
    return { reason: '', ...adviseRepartition(where, rowsReadBy(attempt), stage) };
  }
  if (isWithinLibrary(attempt)) {
    return undefined;
  }
  // A DataFrame that was turned into an RDD has no recorded plan, but its shuffle follows the
  // setting.
  const isSetting =
    stage.tuning.get(SQL_KEYS.partitions) === String(attempt.record.numTasks) &&
    /sql\.\S*Dataset/.test(asText(attempt.record.row.details) ?? '');
  const otherwise = `Ask for ${fitting} partitions in the step that shuffles, such as repartition() or reduceByKey().`;
  return {
    reason: '',
    ...stage.tuning.advise(
      'Raise their number',
      isSetting ? { [SQL_KEYS.partitions]: fitting } : {},
      otherwise
    )
  };
}

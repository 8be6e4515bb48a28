/**
 * Compares a stage's tasks with their medians, and works out the time that the outliers lost. The
 * rules about skew share this.
 */

import { sumOfFields } from '../../../../model/values/json';
import type { ITask } from '../../../../model/application/records';
import type { StageAttempt } from '../../../../model/application/stage-attempt';
import { COLUMN, type TaskTable } from '../../../../model/application/task-table';
import { isInputCounted } from '../../../scope/input-bytes';
import { bytesRead, columnOf } from '../../../scope/tasks';
import { highest, median } from '../../../statistics';
import type { IRuleInput } from '../../rule';
import { isSkewed, skewThresholds } from '../../thresholds';

/** The size assumed for a row, to turn a floor in bytes into a floor in rows. */
const USUAL_ROW_BYTES = 25;

export interface IMeasuredTask extends ITask {
  /**
   * The bytes that the task read from input and shuffles, or its rows if Spark did not count the
   * bytes.
   */
  size: number;
  /** The task's duration or, while it runs, the time since its launch. */
  ms: number;
  isRunning: boolean;
  isLarge: boolean;
  isSlow: boolean;
}

export interface IStageSpread {
  attempt: StageAttempt;
  /** The tasks that are large, or slow. */
  skewed: IMeasuredTask[];
  /** The median size of a task, in the same unit as `IMeasuredTask.size`. */
  usualSize: number;
  medianMs: number;
  /** When the stage would have ended if the skewed tasks had taken the median time. */
  endWithoutSkew: number;
}

/**
 * Undefined for a stage too small to be skewed, and until half of its tasks have finished: the
 * small tasks finish first, and would give too low a median.
 */
export function spreadOf(
  attempt: StageAttempt,
  { application, now: driverNow, thresholds }: IRuleInput
): IStageSpread | undefined {
  const { dataSkew, timeSkew } = skewThresholds(thresholds);
  const { record } = attempt;
  const now = record.completionTime ?? driverNow;
  const isInBytes = isInputCounted(application, record);
  const sizeOf = isInBytes ? bytesRead : columnOf('inputRecords');
  const large = isInBytes ? dataSkew : { ...dataSkew, floor: dataSkew.floor / USUAL_ROW_BYTES };
  const size = isInBytes
    ? record.inputBytes + record.shuffleReadBytes
    : sumOfFields(record.row, 'inputRecords');
  const isUnderFloors = now - (record.submissionTime ?? 0) <= timeSkew.floor && size <= large.floor;
  if (isUnderFloors || 2 * attempt.donePartitions < record.numTasks) {
    return undefined;
  }
  const table = attempt.tasks;
  const rows = countedRows(table);
  if (!rows.finished.length) {
    return undefined;
  }
  const usualSize = median(rows.finished.map(row => sizeOf(table, row)));
  const medianMs = median(rows.finished.map(row => table.value(row, COLUMN.duration)));
  const spread: IStageSpread = {
    attempt,
    skewed: [],
    usualSize,
    medianMs,
    endWithoutSkew: -Infinity
  };
  // A stage can have millions of tasks, so only a skewed one becomes an object.
  for (const row of rows.finished.concat(rows.unfinished)) {
    const launchTime = table.value(row, COLUMN.launchTime);
    const isUnended = table.status(row) === 'RUNNING';
    const own = sizeOf(table, row);
    const ms = isUnended ? now - launchTime : table.value(row, COLUMN.duration);
    const isLarge = isSkewed(own, usualSize, large);
    const isSlow = isSkewed(ms, medianMs, timeSkew);
    if (isLarge || isSlow) {
      spread.skewed.push({
        ...table.at(row),
        size: own,
        ms,
        isRunning: isUnended && !attempt.hasEnded,
        isLarge,
        isSlow
      });
    }
    spread.endWithoutSkew = Math.max(
      spread.endWithoutSkew,
      launchTime + (isLarge || isSlow ? Math.min(medianMs, ms) : ms)
    );
  }
  return spread;
}

/**
 * The rows of the tasks that count. A running or killed copy of a finished partition is left out,
 * since the stage does not wait for it.
 */
function countedRows(table: TaskTable): { finished: number[]; unfinished: number[] } {
  const [finished, others]: [number[], number[]] = [[], []];
  for (let row = 0; row < table.size; row++) {
    const status = table.status(row);
    if (status === 'SUCCESS') {
      finished.push(row);
    } else if (status === 'RUNNING' || status === 'KILLED') {
      others.push(row);
    }
  }
  const indexOf = (row: number): number => table.value(row, COLUMN.index);
  const done = new Set(others.length ? finished.map(indexOf) : []);
  return { finished, unfinished: others.filter(row => !done.has(indexOf(row))) };
}

/** How long the culprits ran on after the time at which the stage would have ended without skew. */
export function timeLost(
  spread: IStageSpread,
  isCulprit: (task: IMeasuredTask) => boolean
): number {
  const { attempt, skewed, endWithoutSkew } = spread;
  const isQueueLeft = attempt.donePartitions + attempt.running < attempt.record.numTasks;
  if (isQueueLeft && !attempt.hasEnded) {
    return 0;
  }
  const end = highest(skewed.filter(isCulprit), task => task.launchTime + task.ms);
  return Math.max(end - endWithoutSkew, 0);
}

/** Such as "Stage 6 is waiting for one task." */
export function describeWait({ attempt }: IStageSpread, culprits: IMeasuredTask[]): string {
  const running = culprits.filter(task => task.isRunning).length;
  const count = running || culprits.length;
  const tasks = count === 1 ? 'one task' : `${count} tasks`;
  return `Stage ${attempt.record.stageId} ${running ? 'is waiting' : 'waited'} for ${tasks}.`;
}

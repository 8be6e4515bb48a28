/**
 * Finds skew that adaptive execution hides. Spark merges small partitions up to a target size,
 * which leaves a few tasks with a high median. A task well above that target must be a single large
 * partition, so it is compared with the mean partition before the merge.
 */

import type { ITask } from '../../../../model/application/records';
import type { StageAttempt } from '../../../../model/application/stage-attempt';
import { rowsOf } from '../../../scope/tasks';
import { fragmentOf, type IFragment } from '../../../plan/fragments';
import { SHUFFLE, SHUFFLE_READ } from '../../../plan/operators';
import { highest } from '../../../statistics';
import type { IRuleInput } from '../../rule';
import type { IStageSpread } from './task-spread';
import { queryOf, slotsDuring, stageSpan, stageDuration } from '../../stage-facts';
import { SQL_KEYS, Tuning } from '../../tuning';

/**
 * A task counts as unmerged from this many times the target. Spark lets a merged partition exceed
 * its target by a fifth.
 */
const ABOVE_TARGET = 1.25;
/** With more tasks than this, the plain median shows the skew well enough. */
const MAX_TASKS = 64;
/** A metric of the operator that reads a shuffle. */
export const PARTITION_SIZE = 'partition data size';

/**
 * Like `spreadOf`, for a stage whose partitions Spark has merged. Undefined for any other stage.
 */
export function mergedSpreadOf(attempt: StageAttempt, input: IRuleInput): IStageSpread | undefined {
  const { record, tasks, hasEnded } = attempt;
  const { dataSkewFactor, dataSkewFloorMB, fewPartitionsFloorSeconds } = input.thresholds;
  if (
    !hasEnded ||
    !record.shuffleReadBytes ||
    record.numTasks > MAX_TASKS ||
    stageDuration(attempt, input) < 1000
  ) {
    return undefined;
  }
  const fragment = fragmentOf(input.application, attempt);
  const shuffles = fragment?.sources.filter(each => SHUFFLE.test(each.name)) ?? [];
  const partitions = highest(shuffles, each =>
    Number(/^hashpartitioning.*?, (\d+)\)/.exec(each.summary)?.[1] ?? 0)
  );
  if (
    !(partitions > record.numTasks) ||
    !fragment?.operators.some(each => SHUFFLE_READ.test(each.name))
  ) {
    return undefined;
  }
  const tuning = new Tuning(input, queryOf(attempt, input));
  const even = record.shuffleReadBytes / slotsDuring(attempt, input);
  const target = Math.max(Math.min(tuning.bytes(SQL_KEYS.advisorySize), even), 2 ** 20);
  const all = rowsOf(tasks, 'SUCCESS').map(row => tasks.at(row));
  const isNotable = (bytes: number, { duration }: ITask): boolean =>
    bytes > dataSkewFloorMB * 1e6 || duration > fewPartitionsFloorSeconds * 1000;
  const usualSize = record.shuffleReadBytes / partitions;
  const unmerged = all.filter(
    task =>
      task.shuffleReadBytes > Math.max(ABOVE_TARGET * target, dataSkewFactor * usualSize) &&
      isNotable(task.shuffleReadBytes, task)
  );
  const [slowest, next] = all.toSorted((a, b) => b.duration - a.duration);
  const isAlone = slowest && next && slowest.duration > dataSkewFactor * next.duration;
  const side =
    unmerged.length === 0 && isAlone
      ? lopsidedSide(fragment, all.length, dataSkewFactor)
      : undefined;
  const large = side && slowest && isNotable(side.largest, slowest) ? [slowest] : unmerged;
  const others = all.filter(task => !large.includes(task));
  return {
    attempt,
    skewed: large.map(task => ({
      ...task,
      size: side?.largest ?? task.shuffleReadBytes,
      ms: task.duration,
      isRunning: false,
      isLarge: true,
      isSlow: false
    })),
    usualSize: side ? side.total / partitions : usualSize,
    medianMs: 0,
    endWithoutSkew: Math.max(
      highest(others, task => task.launchTime + task.duration),
      stageSpan(attempt, input)[0]
    )
  };
}

/**
 * Finds a side of a join whose rows are nearly all in one partition. Spark merges partitions by the
 * sum of both sides, so the tasks' sizes can look even in spite of that.
 */
function lopsidedSide(
  { operators }: IFragment,
  tasks: number,
  factor: number
): { largest: number; total: number } | undefined {
  return operators
    .filter(each => SHUFFLE_READ.test(each.name))
    .map(read => ({
      largest: read.largest(PARTITION_SIZE) ?? 0,
      total: read.metric(PARTITION_SIZE) ?? 0
    }))
    .find(({ largest, total }) => largest > (factor * (total - largest)) / (tasks - 1));
}

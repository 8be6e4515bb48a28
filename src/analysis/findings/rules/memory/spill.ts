import { COLUMN } from '../../../../model/application/task-table';
import { formatBytes, formatCount, plural } from '../../../format';
import { keyExpressions } from '../../../plan/columns';
import { fragmentOf } from '../../../plan/fragments';
import { type IOperator, SHUFFLE } from '../../../plan/operators';
import { describeOperator } from '../../../plan/wording';
import { sum } from '../../../statistics';
import { type Advice, ruleForEachStage } from '../../rule';
import { spreadOf } from '../skew/task-spread';
import { wallClockMs, placeOf, queryOf, taskMsOf, stageTotal } from '../../stage-facts';
import { asSizeSetting, SQL_KEYS, Tuning } from '../../tuning';

/**
 * Advise this many times the partitions that would just fit, since tasks differ in size and compete
 * for memory.
 */
const HEADROOM = 2;
/**
 * If Spark does not report a task's peak memory, as for RDDs, assume that its data was this many
 * times what fits.
 */
const USUAL_EXCESS = 2;
/**
 * Spark does not time spilling. A task writes and reads back about this many bytes of memory in a
 * millisecond.
 */
const SPILLED_BYTES_PER_MS = 200_000;

/** At most this share of a stage's task time is put down to spilling. */
const MAX_SHARE = 0.5;
/**
 * In a stage that mostly reads files, a spill is reported only if it takes this share of the task
 * time. Smaller partitions did not make such stages faster.
 */
const MIN_SHARE_BEFORE_SHUFFLE = 0.25;

/** Tasks wrote to disk what did not fit in memory. */
export const spill = ruleForEachStage((attempt, input) => {
  const { tasks, record } = attempt;
  const inMemory = stageTotal(attempt, 'memoryBytesSpilled');
  const onDisk = stageTotal(attempt, 'diskBytesSpilled');
  if (onDisk <= input.thresholds.spillFloorMB * 1e6) {
    return undefined;
  }
  const large = spreadOf(attempt, input)?.skewed.filter(task => task.isLarge) ?? [];
  const ofLarge = sum(large, task =>
    tasks.value(tasks.rowOf(task.taskId) ?? -1, COLUMN.diskBytesSpilled)
  );
  const { stageId, numTasks, numCompleteTasks, shuffleReadBytes, inputBytes } = record;
  const taskMs = Math.min(inMemory / SPILLED_BYTES_PER_MS, MAX_SHARE * taskMsOf([attempt]));
  const isAfterShuffle = shuffleReadBytes > inputBytes;
  if (
    2 * ofLarge > onDisk ||
    (!isAfterShuffle && taskMs < MIN_SHARE_BEFORE_SHUFFLE * taskMsOf([attempt]))
  ) {
    return undefined;
  }
  const held = stageTotal(attempt, 'peakExecutionMemory');
  const fitting = numTasks * Math.ceil(HEADROOM * (held ? 1 + inMemory / held : USUAL_EXCESS));
  const each = shuffleReadBytes / Math.max(numCompleteTasks, 1) / (fitting / numTasks);
  const fragment = fragmentOf(input.application, attempt);
  const tuning = new Tuning(input, queryOf(attempt, input));
  const shuffles = fragment?.sources.filter(source => SHUFFLE.test(source.name)) ?? [];
  const isGathered =
    numTasks === 1 &&
    shuffles.length > 0 &&
    shuffles.every(one => keyExpressions(one).length === 0);
  const about = `About ${formatCount(fitting)} partitions would each fit in memory`;
  const morePartitions = (): Advice =>
    tuning.advise(
      about,
      tuning.setsPartitions
        ? {
            ...(Number(tuning.get(SQL_KEYS.partitions)) < fitting && {
              [SQL_KEYS.partitions]: fitting
            }),
            ...(tuning.mergesPartitions && tuning.atMost(SQL_KEYS.advisorySize, each))
          }
        : {},
      `${about}. Ask for that many where the data is shuffled.`
    );
  const moreMemory = (): Advice =>
    tuning.advise(
      'Each task holds more than its share of the heap. Carry fewer columns, or give it more',
      { [tuning.heapKey]: asSizeSetting(2 * tuning.bytes(tuning.heapKey, 'm')) },
      'Each task holds more than its share of the heap. Carry fewer columns.'
    );
  const spilling = fragment?.operators.filter(spilledBy) ?? [];
  const operator = describeOperator(fragment);
  return {
    message:
      `Stage ${stageId} spilled ${formatBytes(onDisk)} to disk, which was ${formatBytes(inMemory)} ` +
      `in memory, in ${plural(numTasks, 'task')}.${operator}`,
    ...(isAfterShuffle && !isGathered ? morePartitions() : moreMemory()),
    ...placeOf(attempt, input),
    blames: { operator: spilling.sort((a, b) => spilledBy(b) - spilledBy(a))[0] },
    stages: [attempt],
    cause: `${isAfterShuffle} ${operator || String(record.row.name)}`,
    lostMs: wallClockMs(taskMs, attempt, input),
    costIs: 'estimated'
  };
});

function spilledBy(operator: IOperator): number {
  return operator.metric('spill size') ?? 0;
}

import { COLUMN } from '../../../../model/application/task-table';
import { formatBytes, formatDuration, wholeSeconds } from '../../../format';
import { isInputCounted } from '../../../scope/input-bytes';
import { duration, PHASES, rowsOf } from '../../../scope/tasks';
import { fragmentOf } from '../../../plan/fragments';
import { describeOperator } from '../../../plan/wording';
import { median } from '../../../statistics';
import { skewedShuffle } from './data-skew';
import { mergedSpreadOf } from './merged-skew';
import { ruleForEachStage, type IObservation, type IRuleInput, type Rule } from '../../rule';
import {
  describeWait,
  type IMeasuredTask,
  type IStageSpread,
  spreadOf,
  timeLost
} from './task-spread';
import { isSkewed } from '../../thresholds';
import { slowExecutorsIn } from './slow-executor';
import { placeOf } from '../../stage-facts';

/** A slow task that ends within this time after the others has not held the stage up. */
const HELD_UP_MS = 1000;

/** An executor counts as new for this long after it was added. */
const NEW_EXECUTOR_MS = 30_000;

/** Some tasks take far longer than the others, and their size does not explain it. */
export const timeSkew: Rule = input => [...findStragglers(input), ...findOvertakenTasks(input)];

const findStragglers = ruleForEachStage((attempt, input) => {
  const spread = spreadOf(attempt, input);
  if (!spread?.skewed.length) {
    return undefined;
  }
  // Leave out tasks that another rule explains: large tasks, and tasks on a slow executor.
  const slowIds = new Set(slowExecutorsIn(attempt, input).map(each => each.id));
  const largeIds = new Set(mergedSpreadOf(attempt, input)?.skewed.map(task => task.taskId));
  const isCulprit = (task: IMeasuredTask): boolean =>
    task.isSlow && !task.isLarge && !largeIds.has(task.taskId) && !slowIds.has(task.executorId);
  const slow = spread.skewed.filter(isCulprit).sort((a, b) => b.ms - a.ms);
  const worst = slow.find(task => task.isRunning) ?? slow[0];
  const lostMs = timeLost(spread, isCulprit);
  if (!worst || lostMs < HELD_UP_MS) {
    return undefined;
  }
  const evidence =
    `Task ${worst.taskId} ${worst.isRunning ? 'has run' : 'ran'} for ${wholeSeconds(worst.ms)}; ` +
    `the median is ${formatDuration(spread.medianMs)}.`;
  const fragment = fragmentOf(input.application, attempt);
  const operator = describeOperator(fragment);
  // Spark may not have told yet how much a running task has read, so a key can still be the cause.
  const shuffle = worst.isRunning ? skewedShuffle(fragment) : undefined;
  return {
    ...(shuffle && { blames: { operator: shuffle }, keyed: shuffle }),
    message: `${describeWait(spread, slow)}${operator} ${evidence}`,
    advice: advise(worst, spread, input),
    cause: operator || undefined,
    ...otherExplanation(worst, spread, input),
    ...placeOf(attempt, input),
    taskId: worst.taskId,
    executorId: worst.executorId,
    stages: [attempt],
    lostMs,
    costIs: slow.some(task => task.isRunning) ? 'growing' : 'measured'
  };
});

/**
 * An explanation other than the task's records, if most of its extra time went to starting, to
 * garbage collection or to fetching shuffle data.
 */
function otherExplanation(
  task: IMeasuredTask,
  { attempt: { tasks }, medianMs }: IStageSpread,
  { application }: IRuleInput
): Pick<IObservation, 'advice' | 'cause' | 'severity'> | undefined {
  const row = tasks.rowOf(task.taskId) ?? -1;
  const startingMs = PHASES.Deserialization(tasks, row) + PHASES['Scheduler delay'](tasks, row);
  const addTime = application.executors?.find(each => each.id === task.executorId)?.addTime ?? 0;
  const isNew = task.launchTime - addTime < NEW_EXECUTOR_MS;
  const explanations: [string, number, string][] = [
    [
      'starting',
      startingMs,
      isNew
        ? `went to starting, on executor ${task.executorId}, which was new and had yet to fetch the application's files. Executors that stay up are spared that`
        : `went to starting, on executor ${task.executorId}, before it read a record`
    ],
    [
      'gc',
      tasks.value(row, COLUMN.jvmGcTime),
      `went to collecting garbage on executor ${task.executorId}`
    ],
    [
      'fetching',
      PHASES['Shuffle read'](tasks, row),
      'went to waiting for shuffle data from other executors'
    ]
  ];
  const [cause, ms = 0, words] =
    explanations.find(([, each]) => 2 * each > task.ms - medianMs) ?? [];
  return cause
    ? {
        cause,
        severity: 'info',
        advice: `Its records are not the cause: ${wholeSeconds(ms)} ${words}.`
      }
    : undefined;
}

/**
 * Finds a slow task whose speculative copy finished first. Little time is lost, but it is worth
 * knowing.
 */
const findOvertakenTasks = ruleForEachStage(({ tasks, record, hasEnded }, { thresholds }) => {
  const finished = hasEnded && tasks.column(COLUMN.speculative) ? rowsOf(tasks, 'SUCCESS') : [];
  const won = new Set(
    finished
      .filter(row => tasks.value(row, COLUMN.speculative))
      .map(row => tasks.value(row, COLUMN.index))
  );
  if (won.size === 0) {
    return undefined;
  }
  const medianMs = median(finished.map(row => duration(tasks, row)));
  const floor = {
    factor: thresholds.timeSkewFactor,
    floor: (thresholds.timeSkewFloorSeconds * 1000) / 2
  };
  const [worst] = rowsOf(tasks, 'KILLED')
    .map(row => tasks.at(row))
    .filter(task => won.has(task.index) && isSkewed(task.duration, medianMs, floor))
    .sort((a, b) => b.duration - a.duration);
  return (
    worst && {
      severity: 'info',
      message:
        `Task ${worst.taskId} of stage ${record.stageId} hung for ${wholeSeconds(worst.duration)}; the median is ` +
        `${formatDuration(medianMs)}. Spark ran a copy of it, which finished first.`,
      advice: `Its records were not the cause. If it happens again, look at the log of executor ${worst.executorId}.`,
      stageId: record.stageId,
      taskId: worst.taskId,
      executorId: worst.executorId
    }
  );
});

function advise(
  task: IMeasuredTask,
  { attempt, usualSize }: IStageSpread,
  input: IRuleInput
): string {
  const partition = `partition ${task.index}`;
  if (task.status !== 'SUCCESS' && task.size === 0 && usualSize > 0) {
    // In local mode, a task's bytes are reported only when it ends.
    return `Spark has yet to say how much it has read. Check ${partition} for a frequent key or for costly records.`;
  }
  const size =
    usualSize > 0 && isInputCounted(input.application, attempt.record)
      ? `It read ${formatBytes(task.size)}, against a median of ${formatBytes(usualSize)}. `
      : '';
  return `${size}Look in ${partition} for costly records or a slow call, or repartition() to spread them.`;
}

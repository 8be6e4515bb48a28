/** What the two skew rules share: a stage's tasks beside their medians, and what some cost. */

import type { ITask } from '../../model/records';
import type { StageAttempt } from '../../model/stage-attempt';
import { formatDuration } from '../format';
import { highest, median } from '../statistics';
import type { ISkewThreshold, IThresholds } from './rule';

export interface IMeasuredTask extends ITask {
  /** Input plus shuffle read. */
  bytes: number;
  /** Its duration or, while it runs, its age. */
  ms: number;
  isRunning: boolean;
  isLarge: boolean;
  isSlow: boolean;
}

export interface IStageSpread {
  attempt: StageAttempt;
  tasks: IMeasuredTask[];
  medianBytes: number;
  medianMs: number;
  now: number;
}

export function isSkewed(value: number, baseline: number, threshold: ISkewThreshold): boolean {
  return value > threshold.factor * baseline && value > threshold.floor;
}

/** Undefined until half of the tasks have finished: the first to finish are the small ones. */
export function spreadOf(
  attempt: StageAttempt,
  driverNow: number,
  { dataSkew, timeSkew }: IThresholds
): IStageSpread | undefined {
  const { record } = attempt;
  const now = record.completionTime ?? driverNow;
  const isUnderFloors =
    now - (record.submissionTime ?? 0) <= timeSkew.floor &&
    record.inputBytes + record.shuffleReadBytes <= dataSkew.floor;
  if (isUnderFloors || 2 * attempt.donePartitions < record.numTasks) {
    return undefined;
  }
  const all = [...attempt.tasks];
  const finished = all.filter(task => task.status === 'SUCCESS');
  if (!finished.length) {
    return undefined;
  }
  const medianBytes = median(finished.map(bytesRead));
  const medianMs = median(finished.map(task => task.duration));
  // Once a partition is done, another copy of it holds nothing up.
  const done = new Set(finished.map(task => task.index));
  const unfinished = all.filter(
    task => (task.status === 'RUNNING' || task.status === 'KILLED') && !done.has(task.index)
  );
  const tasks = [...finished, ...unfinished].map(task => {
    const bytes = bytesRead(task);
    const ms = task.status === 'RUNNING' ? now - task.launchTime : task.duration;
    return {
      ...task,
      bytes,
      ms,
      isRunning: task.status === 'RUNNING' && !attempt.hasEnded,
      isLarge: isSkewed(bytes, medianBytes, dataSkew),
      isSlow: isSkewed(ms, medianMs, timeSkew)
    };
  });
  return { attempt, tasks, medianBytes, medianMs, now };
}

/** How long the culprits went on after the stage would have ended with no skewed task at all. */
export function timeLost(
  spread: IStageSpread,
  isCulprit: (task: IMeasuredTask) => boolean
): number {
  const { attempt, tasks, medianMs } = spread;
  const isQueueLeft = attempt.donePartitions + attempt.running < attempt.record.numTasks;
  if (isQueueLeft && !attempt.hasEnded) {
    return 0;
  }
  const end = highest(tasks.filter(isCulprit), task => task.launchTime + task.ms);
  const endWithout = highest(
    tasks,
    task => task.launchTime + (task.isLarge || task.isSlow ? Math.min(medianMs, task.ms) : task.ms)
  );
  return Math.max(end - endWithout, 0);
}

/** "Stage 6 is waiting for one task", and its like. */
export function describeWait({ attempt }: IStageSpread, culprits: IMeasuredTask[]): string {
  const running = culprits.filter(task => task.isRunning).length;
  const count = running || culprits.length;
  const tasks = count === 1 ? 'one task' : `${count} tasks`;
  return `Stage ${attempt.record.stageId} ${running ? 'is waiting' : 'waited'} for ${tasks}.`;
}

export function describeLoss(lostMs: number, culprits: IMeasuredTask[]): string {
  const isGrowing = culprits.some(task => task.isRunning);
  return `${wholeSeconds(lostMs)} lost${isGrowing ? ' so far' : ''}.`;
}

/** A figure that grows while it is read should not flicker in its tenths. */
export function wholeSeconds(ms: number): string {
  return formatDuration(ms < 1000 ? ms : Math.round(ms / 1000) * 1000);
}

function bytesRead(task: ITask): number {
  return task.inputBytes + task.shuffleReadBytes;
}

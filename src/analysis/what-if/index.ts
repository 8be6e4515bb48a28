/** How long the same tasks would take on another number of cores. docs/what-if.md has the method. */

import type { IFinding } from '../findings/rule';
import { formatCount, formatDuration, formatShare, plural } from '../format';
import type { IScope } from '../scope/scope';
import { highest, sum } from '../statistics';
import { rangeOf } from './range';
import { simulate } from './scheduler';
import { type IStep, workloadOf } from './workload';

export interface IClusterSize {
  /** The number of executors or cores, as `IWhatIf.unit` says. */
  count: number;
  slots: number;
  /** The predicted time, if every task takes as long as it did. */
  predictedMs: number;
  /** The shortest and the longest likely time, allowing for tasks that slow each other down. */
  rangeMs: [number, number];
  /** The share of the cores' time in which they run tasks. */
  coreUse: number;
}

export interface IWhatIf {
  /** From the first job's start to the last job's end. */
  recordedMs: number;
  recordedSlots: number;
  /** The model's relative error at the recorded size. */
  selfError: number;
  /** What the sizes count. Local mode has no executors to add, only cores. */
  unit: 'executor' | 'core';
  sizes: IClusterSize[];
  /** The time with a core for every task, and the stages that make it up. */
  criticalPath: { ms: number; stages: { stage: string; ms: number }[] };
  /** The share of the recorded time in which no stage ran. */
  driverShare: number;
  /** The time that removing the skew would save, at the recorded size. */
  skewGainMs: number;
  conclusion: string;
  /** Reasons not to trust the prediction. */
  doubts: string[];
}

export const ABOUT_THE_RANGE =
  'The replay takes each task to be as fast as it was. The range allows for tasks that slow each other down, as they do when they share a machine or a disk.';

/** A gain below this share of the time is not worth another machine. */
const WORTHWHILE_SHARE = 0.05;

/** A prediction is doubted if the replay of the recorded size is off by more than this share. */
const TRUSTED_ERROR = 0.1;

/** The sizes that are listed, as multiples of the recorded size. */
const MULTIPLES = [0.125, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8];

/**
 * The predictions for several sizes, and for `askedSlots` (by default, the recorded number of
 * slots). Undefined if no task has run.
 */
export function whatIf(
  scope: IScope,
  findings: readonly IFinding[],
  askedSlots?: number
): (IWhatIf & Pick<IClusterSize, 'slots' | 'predictedMs' | 'rangeMs'>) | undefined {
  const steps = workloadOf(scope);
  const taskMs = sum(steps, step => total(step.durations));
  const start = scope.jobs[0]?.submissionTime ?? NaN;
  const recordedMs = highest(scope.jobs, job => job.completionTime ?? scope.end) - start;
  const { recordedSlots, slotsEach, unit, hasChanged } = clusterOf(
    scope,
    start,
    start + recordedMs
  );
  if (!(taskMs > 0 && recordedMs > 0 && recordedSlots > 0)) {
    return undefined;
  }
  const asRecorded = simulate(steps, recordedSlots).ms;
  const recorded = { slots: recordedSlots, unit, bias: recordedMs / (asRecorded || 1) };
  const timeOn = (slots: number): Pick<IClusterSize, 'slots' | 'predictedMs' | 'rangeMs'> => ({
    slots,
    predictedMs: Math.round(simulate(steps, slots).ms),
    rangeMs: rangeOf(steps, slots, recorded)
  });
  const sizeOf = (count: number): IClusterSize => {
    const time = timeOn(count * slotsEach);
    return { count, ...time, coreUse: taskMs / (time.slots * time.predictedMs) };
  };
  const recordedCount = Math.round(recordedSlots / slotsEach);
  const criticalPath = criticalPathOf(steps);
  // Take the share of the stages' time only. A notebook's pauses would make every gain look small.
  const margin = WORTHWHILE_SHARE * sum(criticalPath.stages, stage => stage.ms);
  const enough = smallestEnough(
    count => simulate(steps, count * slotsEach).ms <= criticalPath.ms + margin + 1
  );
  const counts = [1, ...MULTIPLES.map(each => Math.max(Math.round(each * recordedCount), 1))];
  const selfError = Math.abs(asRecorded - recordedMs) / recordedMs;
  const doubled = sizeOf(2 * recordedCount).rangeMs.map(ms => formatShare(ms / recordedMs));
  return {
    ...timeOn(askedSlots ?? recordedSlots),
    recordedMs,
    recordedSlots,
    selfError,
    unit,
    sizes: [...new Set(enough < 8 * recordedCount ? [...counts, enough] : counts)]
      .sort((a, b) => a - b)
      .map(sizeOf),
    criticalPath,
    driverShare: 1 - timeInStages(scope) / recordedMs,
    skewGainMs: Math.max(
      Math.round(asRecorded - simulate(withoutSkew(steps, findings), recordedSlots).ms),
      0
    ),
    conclusion:
      enough <= 8 * recordedCount
        ? `More than ${plural(enough, unit)} will not help.`
        : `With ${plural(2 * recordedCount, unit)} in place of ${formatCount(recordedCount)}, it would take ${doubled.join(' to ')} of the time.`,
    doubts: doubtsOf(scope, selfError, hasChanged)
  };
}

/** Such as "12 s to 20 s". */
export function describeRange({ rangeMs }: Pick<IClusterSize, 'rangeMs'>): string {
  return rangeMs.map(formatDuration).join(' to ');
}

function total(values: Float64Array): number {
  return values.reduce((all, value) => all + value, 0);
}

function clusterOf(
  { recording }: IScope,
  start: number,
  end: number
): Pick<IWhatIf, 'recordedSlots' | 'unit'> & { slotsEach: number; hasChanged: boolean } {
  const workers = (recording.model.executors ?? []).filter(
    ({ totalCores, addTime = start, removeTime = end }) =>
      totalCores > 0 && addTime < end && removeTime > start
  );
  const slotsAt = (time: number): number =>
    sum(workers, ({ maxTasks, addTime = start, removeTime = Infinity }) =>
      addTime <= time && time < removeTime ? maxTasks : 0
    );
  const recordedSlots = highest(workers, each => slotsAt(each.addTime ?? start));
  const held = sum(
    workers,
    ({ maxTasks, addTime = start, removeTime = end }) =>
      maxTasks * (Math.min(removeTime, end) - Math.max(addTime, start))
  );
  const isLocal = workers.every(each => each.id === 'driver');
  return {
    recordedSlots,
    slotsEach: isLocal ? 1 : highest(workers, each => each.maxTasks),
    unit: isLocal ? 'core' : 'executor',
    hasChanged: held < 0.8 * recordedSlots * (end - start)
  };
}

/**
 * The smallest count that is enough, by bisection. It assumes that a larger count is never much
 * worse.
 */
function smallestEnough(isEnough: (count: number) => boolean): number {
  let [tooFew, enough] = [0, 1];
  while (!isEnough(enough)) {
    [tooFew, enough] = [enough, enough * 2];
  }
  while (enough - tooFew > 1) {
    const middle = (tooFew + enough) >> 1;
    [tooFew, enough] = isEnough(middle) ? [tooFew, middle] : [middle, enough];
  }
  return enough;
}

function criticalPathOf(steps: readonly IStep[]): IWhatIf['criticalPath'] {
  const { ms, begins, ends } = simulate(steps, Infinity);
  const lastOf = (places: number[]): number | undefined =>
    places.toSorted((a, b) => (ends[a] ?? 0) - (ends[b] ?? 0)).at(-1);
  const stages = [];
  for (let at = lastOf([...steps.keys()]); at !== undefined; at = lastOf(steps[at]?.after ?? [])) {
    const stage = steps[at]?.stage?.key;
    if (stage) {
      stages.push({ stage, ms: (ends[at] ?? 0) - (begins[at] ?? 0) });
    }
  }
  return { ms: Math.round(ms), stages: stages.reverse() };
}

function timeInStages({ stages, end }: IScope): number {
  const spans = stages
    .flatMap(({ record }) =>
      record.submissionTime ? [[record.submissionTime, record.completionTime ?? end] as const] : []
    )
    .sort((a, b) => a[0] - b[0]);
  let reached = 0;
  return sum(spans, ([from, to]) => {
    const fresh = Math.max(to - Math.max(from, reached), 0);
    reached = Math.max(reached, to);
    return fresh;
  });
}

/**
 * The steps without skew: in each skewed stage, the same total time is divided equally among the
 * tasks.
 */
function withoutSkew(steps: readonly IStep[], findings: readonly IFinding[]): IStep[] {
  const skewed = new Set(
    findings.flatMap(each => (each.kind.endsWith('-skew') ? [each.stageId] : []))
  );
  return steps.map(step => {
    const { stage, durations } = step;
    return stage && skewed.has(stage.record.stageId)
      ? { ...step, durations: durations.slice().fill(total(durations) / durations.length) }
      : step;
  });
}

function doubtsOf({ jobs, stages }: IScope, selfError: number, hasChanged: boolean): string[] {
  const doubts = [
    selfError > TRUSTED_ERROR &&
      `It is off by ${formatShare(selfError)} even at the recorded size: tasks waited for something other than a core.`,
    hasChanged && 'The number of executors changed while it ran.',
    stages.some(({ tasks, record }) => tasks.size < record.numCompleteTasks) &&
      'Some of its tasks are not known.',
    jobs.some(job => job.status === 'RUNNING') && 'It has not ended.',
    stages.some(({ record }) => record.status === 'FAILED') &&
      'Stages failed, which another run need not repeat.',
    jobs.some(job => job.streamingBatch !== undefined) &&
      'A stream runs at the pace of its input, and its batches change size with their speed.'
  ];
  return doubts.filter(doubt => doubt !== false);
}

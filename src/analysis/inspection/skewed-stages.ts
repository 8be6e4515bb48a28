/** Finds skewed stages for the inspector, by thresholds that the user can change there. */

import { type ISkewThreshold, type ISkewThresholds, isSkewed } from '../findings/thresholds';
import { median } from '../statistics';
import type { IScopedStage } from '../scope/scope';
import { bytesRead, duration, rowsOf, topRows, sumOverTasks } from '../scope/tasks';

export interface ISkewPreset extends ISkewThresholds {
  baseline: 'mean' | 'median';
}

/** The thresholds that the inspector's table of skewed stages starts with. */
export const DIAGNOSIS_PRESET: ISkewPreset = {
  baseline: 'mean',
  dataSkew: { factor: 3, floor: 10e6 },
  timeSkew: { factor: 3, floor: 30_000 }
};

/** The thresholds from which the graph marks a stage as skewed. */
export const GRAPH_PRESET: ISkewPreset = {
  baseline: 'mean',
  dataSkew: { factor: 2, floor: 10e6 },
  timeSkew: { factor: 2, floor: 120_000 }
};

export const SKEW_FIGURES = { dataSkew: bytesRead, timeSkew: duration };
export type SkewKind = keyof typeof SKEW_FIGURES;

export interface ISkewedStage {
  stage: IScopedStage;
  baseline: number;
  /** Rows of the stage's tasks, the worst first. */
  skewed: number[];
}

/**
 * The baseline comes from the tasks that succeeded. A task that is running, or was killed, can
 * still count as skewed.
 */
export function skewIn(
  stage: IScopedStage,
  kind: SkewKind,
  preset: ISkewPreset
): ISkewedStage | undefined {
  const { tasks } = stage;
  const of = SKEW_FIGURES[kind];
  const threshold: ISkewThreshold = preset[kind];
  const candidates = rowsOf(tasks).filter(
    row => of(tasks, row) > threshold.floor && tasks.status(row) !== 'FAILED'
  );
  const finished = candidates.length ? rowsOf(tasks, 'SUCCESS') : [];
  if (finished.length === 0) {
    return undefined;
  }
  const baseline =
    preset.baseline === 'mean'
      ? sumOverTasks(tasks, finished, of) / finished.length
      : median(finished.map(row => of(tasks, row)));
  const skewed = candidates.filter(row => isSkewed(of(tasks, row), baseline, threshold));
  return skewed.length
    ? { stage, baseline, skewed: topRows(tasks, skewed, of, skewed.length) }
    : undefined;
}

/**
 * The rows of `size` tasks to plot. The worst tasks fill up to half of the sample, and the rest are
 * picked evenly.
 */
export function sampleOf({ stage, skewed }: ISkewedStage, size: number): number[] {
  const sample = new Set(skewed.slice(0, Math.ceil(size / 2)));
  const others = rowsOf(stage.tasks).filter(row => !sample.has(row));
  const count = Math.min(size - sample.size, others.length);
  for (let place = 0; place < count; place++) {
    sample.add(others[Math.floor((place * others.length) / count)] ?? 0);
  }
  return [...sample];
}

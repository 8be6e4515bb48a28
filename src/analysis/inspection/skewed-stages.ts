/** Skew by parameters that a person can change. */

import { type ISkewThreshold, type ISkewThresholds, isSkewed } from '../findings/thresholds';
import { median } from '../statistics';
import type { IScopedStage } from '../scope/scope';
import { bytesRead, duration, rowsOf, topRows, sumOverTasks } from '../scope/tasks';

export interface ISkewPreset extends ISkewThresholds {
  baseline: 'mean' | 'median';
}

export const DIAGNOSIS_PRESET: ISkewPreset = {
  baseline: 'mean',
  dataSkew: { factor: 3, floor: 10e6 },
  timeSkew: { factor: 3, floor: 30_000 }
};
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

/** The baseline is of the tasks that succeeded. One that still runs, or was killed, can be skewed too. */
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

/** The worst tasks, up to half of the sample, and the others evenly. */
export function sampleOf({ stage, skewed }: ISkewedStage, size: number): number[] {
  const sample = new Set(skewed.slice(0, Math.ceil(size / 2)));
  const others = rowsOf(stage.tasks).filter(row => !sample.has(row));
  const count = Math.min(size - sample.size, others.length);
  for (let place = 0; place < count; place++) {
    sample.add(others[Math.floor((place * others.length) / count)] ?? 0);
  }
  return [...sample];
}

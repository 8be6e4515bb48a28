/**
 * The limits from which each rule reports a finding. Each is named like its setting, and a name
 * ends in its unit where it has one.
 */

export const DEFAULT_LIMITS = {
  dataSkewFactor: 3,
  dataSkewFloorMB: 10,
  timeSkewFactor: 3,
  timeSkewFloorSeconds: 10,
  slowExecutorFloorSeconds: 2,
  unevenExecutorsFloorSeconds: 5,
  manyPartitionsFloor: 200,
  fewPartitionsFloorSeconds: 4,
  spillFloorMB: 50,
  gcPercent: 20,
  cacheFullPercent: 90,
  serializationPercent: 30,
  largeResultFloorMB: 100,
  smallFilesFloor: 100,
  smallFileKB: 1000,
  cartesianFloorRows: 100_000,
  broadcastCandidateMB: 100,
  largeBroadcastFloorMB: 250,
  repeatedScanFloorMB: 10,
  pythonUdfFloorRows: 1_000_000,
  waitFloorSeconds: 20,
  idleFloorSeconds: 120,
  backlogBatches: 3,
  causeFloorSeconds: 2,
  rowExplosionFactor: 4,
  smallJobsFloor: 20
};

export type Limits = typeof DEFAULT_LIMITS;

export interface IThresholds extends Limits {
  /** The kinds of finding that are not reported. */
  mutedFindings: readonly string[];
}

/** The defaults for the command. The page takes its defaults from schema/plugin.json. */
export const DEFAULT_THRESHOLDS: IThresholds = { ...DEFAULT_LIMITS, mutedFindings: [] };

/** A value is skewed when it is above both `factor` times the baseline and the floor. */
export interface ISkewThreshold {
  factor: number;
  floor: number;
}

export function isSkewed(value: number, baseline: number, threshold: ISkewThreshold): boolean {
  return value > threshold.factor * baseline && value > threshold.floor;
}

export interface ISkewThresholds {
  /** The floor is in bytes. */
  dataSkew: ISkewThreshold;
  /** The floor is in milliseconds. */
  timeSkew: ISkewThreshold;
}

export function skewThresholds(limits: Limits): ISkewThresholds {
  return {
    dataSkew: { factor: limits.dataSkewFactor, floor: limits.dataSkewFloorMB * 1e6 },
    timeSkew: { factor: limits.timeSkewFactor, floor: limits.timeSkewFloorSeconds * 1000 }
  };
}

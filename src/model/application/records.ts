/**
 * What Spark says of an application. Fields keep the names and units of Spark's REST API, except
 * that dates are epoch milliseconds on the driver's clock.
 */

import type { Json } from '../values/json';

interface IRecord {
  /** All that Spark said, as it said it. */
  row: Json;
}

export interface IJob extends IRecord {
  jobId: number;
  status: 'RUNNING' | 'SUCCEEDED' | 'FAILED' | 'UNKNOWN';
  /** What started it, such as `count`, where Spark's name for it says. */
  action?: string;
  description?: string;
  jobGroup?: string;
  jobTags: readonly string[];
  /** Ascending, so the last is the job's final stage. */
  stageIds: readonly number[];
  submissionTime?: number;
  completionTime?: number;
  numTasks: number;
  numCompletedIndices: number;
  numSkippedTasks: number;
  numCompletedStages: number;
  numFailedStages: number;
  /** Set on a batch of a streaming query. */
  streamingBatch?: number;
}

export interface IStage extends IRecord {
  stageId: number;
  attemptId: number;
  status: 'PENDING' | 'ACTIVE' | 'COMPLETE' | 'FAILED' | 'SKIPPED';
  action?: string;
  /** The RDD that the stage computes. A skipped stage shares it with the one that ran. */
  rddId?: number;
  submissionTime?: number;
  firstTaskLaunchedTime?: number;
  completionTime?: number;
  /** In a later attempt, only the partitions that were missing. */
  numTasks: number;
  numActiveTasks: number;
  numCompleteTasks: number;
  numCompletedIndices: number;
  numFailedTasks: number;
  numKilledTasks: number;
  executorRunTime: number;
  inputBytes: number;
  outputBytes: number;
  shuffleReadBytes: number;
  shuffleWriteBytes: number;
  failureReason?: string;
}

export const TASK_STATUSES = ['RUNNING', 'SUCCESS', 'FAILED', 'KILLED', 'UNKNOWN'] as const;

export interface ITask {
  taskId: number;
  /** The partition. Retries and speculative copies share it. */
  index: number;
  status: (typeof TASK_STATUSES)[number];
  executorId: string;
  launchTime: number;
  /** Meaningless while the task runs: use its age. */
  duration: number;
  inputBytes: number;
  shuffleReadBytes: number;
}

export interface IExecutor extends IRecord {
  id: string;
  isActive: boolean;
  /** 0 for the driver, except in local mode, where it is the only executor. */
  totalCores: number;
  maxTasks: number;
  hostPort?: string;
  activeTasks: number;
  completedTasks: number;
  failedTasks: number;
  /** Cached blocks, and the most that execution and storage can have between them. */
  memoryUsed: number;
  maxMemory: number;
  /** The part of `maxMemory` that is on the heap. */
  totalOnHeapStorageMemory?: number;
  /** Links by name, such as `stderr`. Always http or https. */
  executorLogs: Readonly<Record<string, string>>;
  addTime?: number;
  removeTime?: number;
}

export interface IStreamingBatch {
  /** Its name, or else its id. */
  query: string;
  /** The group of its jobs. */
  runId?: string;
  time: number;
  durationMs: number;
  rows: number;
  inputRowsPerSecond: number;
  processedRowsPerSecond: number;
}

/** Spark lists a table of many folders with a job. This goes by its description, or by its stage's. */
export function isFileListing(description: unknown): boolean {
  return typeof description === 'string' && description.startsWith('Listing leaf files');
}

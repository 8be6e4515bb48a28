/**
 * What Spark says of an application. Fields keep the names and units of Spark's REST API, except
 * that dates are epoch milliseconds on the driver's clock.
 */

import type { Json } from '../values/json';

interface IRecord {
  /** The row as Spark sent it, with every field. */
  row: Json;
}

export interface IJob extends IRecord {
  jobId: number;
  status: 'RUNNING' | 'SUCCEEDED' | 'FAILED' | 'UNKNOWN';
  /** The call that started the job, such as `count`, if Spark's name for the job includes it. */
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
  /** For a later attempt, this counts only the partitions that were still missing. */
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
  /** The task's partition. Retries and speculative copies have the same index. */
  index: number;
  status: (typeof TASK_STATUSES)[number];
  executorId: string;
  launchTime: number;
  /** Meaningless while the task runs: use the time since `launchTime` instead. */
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
  /** Bytes of cached blocks. `maxMemory` is what execution and storage can use together. */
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
  /** The query's name, or its id if it has no name. */
  query: string;
  /** The id of the query's run, which is also the group of its jobs. */
  runId?: string;
  time: number;
  durationMs: number;
  rows: number;
  inputRowsPerSecond: number;
  processedRowsPerSecond: number;
}

/**
 * Whether a job's or a stage's description says that it lists files. Spark starts such a job for a
 * table with many folders.
 */
export function isFileListing(description: unknown): boolean {
  return typeof description === 'string' && description.startsWith('Listing leaf files');
}

/** Turns Spark's JSON into the model's records. Fields that a version lacks count as zero. */

import { asText, type Json } from '../../model/values/json';
import {
  type IExecutor,
  type IJob,
  type IStage,
  type ITask,
  TASK_STATUSES
} from '../../model/application/records';
import { asLink } from '../link';
import { readDate } from '../../model/values/dates';

const JOB_STATUSES = ['RUNNING', 'SUCCEEDED', 'FAILED', 'UNKNOWN'] as const;
const STAGE_STATUSES = ['PENDING', 'ACTIVE', 'COMPLETE', 'FAILED', 'SKIPPED'] as const;

/** Structured Streaming has no endpoint, but describes each of its jobs like this. */
const STREAMING = /(?:^|\n)id = \S+\nrunId = \S+\nbatch = (\d+|init)/;

export function readList<T>(body: unknown, read: (item: unknown) => T): T[] {
  if (body === null) {
    return [];
  }
  if (!Array.isArray(body)) {
    throw new TypeError('Expected a list');
  }
  return body.map(item => read(item));
}

export function readJob(body: unknown): IJob {
  const json = object(body);
  const description = asText(json.description);
  const batch = STREAMING.exec(description ?? '')?.[1];
  return {
    row: json,
    jobId: id(json.jobId),
    status: oneOf(JOB_STATUSES, json.status) ?? 'UNKNOWN',
    action: action(json.name),
    // Spark Connect describes every job with a dump of its request.
    description: description?.startsWith('Spark Connect - ') ? undefined : description,
    jobGroup: asText(json.jobGroup),
    jobTags: readList(json.jobTags ?? null, String),
    stageIds: readList(json.stageIds ?? null, id).sort((a, b) => a - b),
    submissionTime: readDate(json.submissionTime),
    completionTime: readDate(json.completionTime),
    numTasks: count(json.numTasks),
    numCompletedIndices: count(json.numCompletedIndices),
    numSkippedTasks: count(json.numSkippedTasks),
    numCompletedStages: count(json.numCompletedStages),
    numFailedStages: count(json.numFailedStages),
    streamingBatch: batch === undefined ? undefined : Number(batch) || 0
  };
}

export function readStage(body: unknown): IStage {
  const json = object(body);
  return {
    row: json,
    stageId: id(json.stageId),
    attemptId: count(json.attemptId),
    status: oneOf(STAGE_STATUSES, json.status) ?? 'PENDING',
    action: action(json.name),
    rddId: readList(json.rddIds ?? null, id)[0],
    submissionTime: readDate(json.submissionTime),
    firstTaskLaunchedTime: readDate(json.firstTaskLaunchedTime),
    completionTime: readDate(json.completionTime),
    numTasks: count(json.numTasks),
    numActiveTasks: count(json.numActiveTasks),
    numCompleteTasks: count(json.numCompleteTasks),
    numCompletedIndices: count(json.numCompletedIndices),
    numFailedTasks: count(json.numFailedTasks),
    numKilledTasks: count(json.numKilledTasks),
    executorRunTime: count(json.executorRunTime),
    inputBytes: count(json.inputBytes),
    outputBytes: count(json.outputBytes),
    shuffleReadBytes: count(json.shuffleReadBytes),
    shuffleWriteBytes: count(json.shuffleWriteBytes),
    failureReason: asText(json.failureReason)
  };
}

export function readTask(body: unknown): ITask {
  const json = object(body);
  const metrics = object(json.taskMetrics ?? {});
  const shuffle = object(metrics.shuffleReadMetrics ?? {});
  const status = json.status === 'GET RESULT' ? 'RUNNING' : oneOf(TASK_STATUSES, json.status);
  return {
    taskId: id(json.taskId),
    index: count(json.index),
    status: status ?? 'UNKNOWN',
    executorId: asText(json.executorId) ?? '',
    launchTime: readDate(json.launchTime) ?? 0,
    duration: count(json.duration),
    inputBytes: count(object(metrics.inputMetrics ?? {}).bytesRead),
    shuffleReadBytes: count(shuffle.localBytesRead) + count(shuffle.remoteBytesRead)
  };
}

export function readExecutor(body: unknown): IExecutor {
  const json = object(body);
  return {
    row: json,
    id: asText(json.id) ?? '',
    isActive: json.isActive !== false,
    totalCores: count(json.totalCores),
    maxTasks: count(json.maxTasks),
    hostPort: asText(json.hostPort),
    // Spark can report a slot's next task before the end of its last, and so count too many.
    activeTasks: Math.min(count(json.activeTasks), count(json.maxTasks) || Infinity),
    completedTasks: count(json.completedTasks),
    failedTasks: count(json.failedTasks),
    memoryUsed: count(json.memoryUsed),
    maxMemory: count(json.maxMemory),
    totalOnHeapStorageMemory:
      count(object(json.memoryMetrics ?? {}).totalOnHeapStorageMemory) || undefined,
    executorLogs: links(json.executorLogs),
    addTime: readDate(json.addTime),
    removeTime: readDate(json.removeTime)
  };
}

function object(value: unknown): Json {
  if (typeof value !== 'object' || value === null) {
    throw new TypeError('Expected an object');
  }
  return value;
}

function id(value: unknown): number {
  if (typeof value !== 'number') {
    throw new TypeError('Expected an id');
  }
  return value;
}

/** Lost events can leave one of Spark's counters below zero. */
function count(value: unknown): number {
  return typeof value === 'number' ? Math.max(value, 0) : 0;
}

function links(value: unknown): Record<string, string> {
  const pairs = Object.entries(object(value ?? {}));
  return Object.fromEntries(pairs.filter((pair): pair is [string, string] => !!asLink(pair[1])));
}

/** A name is a call site, `count at x.py:3`. Often it is in Spark's own code: `$anonfun$...`. */
function action(name: unknown): string | undefined {
  return /^([A-Za-z]\w*) at /.exec(asText(name) ?? '')?.[1];
}

function oneOf<T extends string>(choices: readonly T[], value: unknown): T | undefined {
  return choices.find(choice => choice === value);
}

/** A task as the REST API has it, to and from its row in a table. */

import { asNumber, asObjects, asText, valueAt, type Json, putAt } from '../../model/values/json';
import {
  COLUMN,
  TASK_METRICS,
  type TaskMetric,
  type TaskTable
} from '../../model/application/task-table';
import { gettingResultTime, schedulerDelay } from '../../model/application/task-times';
import { readDate, writeDate } from '../../model/values/dates';

/** The most tasks that the gateway passes on in one request. */
export const TASK_PAGE = 999;

const READ = 'shuffleReadMetrics';
const PUSH = [READ, 'shufflePushReadMetrics'];

/** Where a metric is within `taskMetrics`, if not at the top and by its own name. */
const NESTED: Partial<Record<TaskMetric, string[]>> = {
  inputBytes: ['inputMetrics', 'bytesRead'],
  inputRecords: ['inputMetrics', 'recordsRead'],
  outputBytes: ['outputMetrics', 'bytesWritten'],
  outputRecords: ['outputMetrics', 'recordsWritten'],
  shuffleRemoteBlocksFetched: [READ, 'remoteBlocksFetched'],
  shuffleLocalBlocksFetched: [READ, 'localBlocksFetched'],
  shuffleFetchWaitTime: [READ, 'fetchWaitTime'],
  shuffleRemoteBytesRead: [READ, 'remoteBytesRead'],
  shuffleRemoteBytesReadToDisk: [READ, 'remoteBytesReadToDisk'],
  shuffleLocalBytesRead: [READ, 'localBytesRead'],
  shuffleReadRecords: [READ, 'recordsRead'],
  shuffleRemoteReqsDuration: [READ, 'remoteReqsDuration'],
  shuffleCorruptMergedBlockChunks: [...PUSH, 'corruptMergedBlockChunks'],
  shuffleMergedFetchFallbackCount: [...PUSH, 'mergedFetchFallbackCount'],
  shuffleMergedRemoteBlocksFetched: [...PUSH, 'remoteMergedBlocksFetched'],
  shuffleMergedLocalBlocksFetched: [...PUSH, 'localMergedBlocksFetched'],
  shuffleMergedRemoteChunksFetched: [...PUSH, 'remoteMergedChunksFetched'],
  shuffleMergedLocalChunksFetched: [...PUSH, 'localMergedChunksFetched'],
  shuffleMergedRemoteBytesRead: [...PUSH, 'remoteMergedBytesRead'],
  shuffleMergedLocalBytesRead: [...PUSH, 'localMergedBytesRead'],
  shuffleMergedRemoteReqsDuration: [...PUSH, 'remoteMergedReqsDuration'],
  shuffleWriteBytes: ['shuffleWriteMetrics', 'bytesWritten'],
  shuffleWriteTime: ['shuffleWriteMetrics', 'writeTime'],
  shuffleWriteRecords: ['shuffleWriteMetrics', 'recordsWritten']
};

/** By column. */
export const METRIC_PATHS = TASK_METRICS.map(name => NESTED[name] ?? [name]);

const NUMBERS = ['taskId', 'index', 'attempt', 'duration'] as const;
const TEXTS = ['executorId', 'host', 'status', 'taskLocality'] as const;

/** Add a task, or replace the one with its id. Returns its row. */
export function putTaskRow(tasks: TaskTable, json: Json): number {
  const row = tasks.rowOf(asNumber(json.taskId) ?? -1) ?? tasks.addRow();
  NUMBERS.forEach(name => tasks.set(row, COLUMN[name], asNumber(json[name]) ?? 0));
  TEXTS.forEach(name => tasks.setText(row, COLUMN[name], asText(json[name]) ?? ''));
  tasks.set(row, COLUMN.partitionId, asNumber(json.partitionId) ?? -1);
  tasks.set(row, COLUMN.launchTime, readDate(json.launchTime) ?? 0);
  tasks.set(row, COLUMN.resultFetchStart, readDate(json.resultFetchStart) ?? 0);
  tasks.set(row, COLUMN.speculative, Number(json.speculative === true));
  tasks.set(row, COLUMN.hasMetrics, Number(json.taskMetrics !== undefined));
  METRIC_PATHS.forEach((path, column) =>
    tasks.set(row, column, asNumber(valueAt(json.taskMetrics, path)) ?? 0)
  );
  const read =
    tasks.value(row, COLUMN.shuffleLocalBytesRead) +
    tasks.value(row, COLUMN.shuffleRemoteBytesRead);
  tasks.set(row, COLUMN.shuffleReadBytes, read);
  if (typeof json.errorMessage === 'string') {
    tasks.errorMessages.set(row, json.errorMessage);
  }
  if (asObjects(json.accumulatorUpdates).length) {
    tasks.accumulatorUpdates.set(row, asObjects(json.accumulatorUpdates));
  }
  return row;
}

/** `logsOf` gives an executor's `executorLogs`. */
export function taskRow(
  tasks: TaskTable,
  row: number,
  logsOf: (executorId: string) => unknown
): Json {
  const value = (name: keyof typeof COLUMN): number => tasks.value(row, COLUMN[name]);
  const text = (name: keyof typeof COLUMN): string => tasks.text(row, COLUMN[name]);
  const metrics: Json = {};
  METRIC_PATHS.forEach((path, column) => putAt(metrics, path, tasks.value(row, column)));
  return {
    taskId: value('taskId'),
    index: value('index'),
    attempt: value('attempt'),
    partitionId: value('partitionId'),
    launchTime: writeDate(value('launchTime')),
    resultFetchStart: writeDate(value('resultFetchStart') || undefined),
    duration: value('duration') > 0 ? value('duration') : undefined,
    executorId: text('executorId'),
    host: text('host'),
    status: text('status'),
    taskLocality: text('taskLocality'),
    speculative: value('speculative') === 1,
    accumulatorUpdates: tasks.accumulatorUpdates.get(row) ?? [],
    errorMessage: tasks.errorMessages.get(row),
    taskMetrics: value('hasMetrics') ? metrics : undefined,
    executorLogs: logsOf(text('executorId')) ?? {},
    schedulerDelay: value('hasMetrics') ? schedulerDelay(tasks, row) : 0,
    gettingResultTime: gettingResultTime(tasks, row)
  };
}

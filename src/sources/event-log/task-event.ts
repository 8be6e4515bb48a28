/** A task's start or end, as numbers in one array that is used again for each. */

import { asNumber, asObject, asObjects, asText, valueAt, type Json } from '../../model/values/json';
import { TASK_METRICS, type TaskMetric } from '../../model/application/task-table';

const READ = 'Shuffle Read Metrics';
const PUSH = [READ, 'Push Based Shuffle'];
const WRITE = 'Shuffle Write Metrics';

/** Within `Task Metrics`. */
const METRIC_PATHS: Record<TaskMetric, string[]> = {
  executorDeserializeTime: ['Executor Deserialize Time'],
  executorDeserializeCpuTime: ['Executor Deserialize CPU Time'],
  executorRunTime: ['Executor Run Time'],
  executorCpuTime: ['Executor CPU Time'],
  resultSize: ['Result Size'],
  jvmGcTime: ['JVM GC Time'],
  resultSerializationTime: ['Result Serialization Time'],
  memoryBytesSpilled: ['Memory Bytes Spilled'],
  diskBytesSpilled: ['Disk Bytes Spilled'],
  peakExecutionMemory: ['Peak Execution Memory'],
  inputBytes: ['Input Metrics', 'Bytes Read'],
  inputRecords: ['Input Metrics', 'Records Read'],
  outputBytes: ['Output Metrics', 'Bytes Written'],
  outputRecords: ['Output Metrics', 'Records Written'],
  shuffleRemoteBlocksFetched: [READ, 'Remote Blocks Fetched'],
  shuffleLocalBlocksFetched: [READ, 'Local Blocks Fetched'],
  shuffleFetchWaitTime: [READ, 'Fetch Wait Time'],
  shuffleRemoteBytesRead: [READ, 'Remote Bytes Read'],
  shuffleRemoteBytesReadToDisk: [READ, 'Remote Bytes Read To Disk'],
  shuffleLocalBytesRead: [READ, 'Local Bytes Read'],
  shuffleReadRecords: [READ, 'Total Records Read'],
  shuffleRemoteReqsDuration: [READ, 'Remote Requests Duration'],
  shuffleCorruptMergedBlockChunks: [...PUSH, 'Corrupt Merged Block Chunks'],
  shuffleMergedFetchFallbackCount: [...PUSH, 'Merged Fetch Fallback Count'],
  shuffleMergedRemoteBlocksFetched: [...PUSH, 'Merged Remote Blocks Fetched'],
  shuffleMergedLocalBlocksFetched: [...PUSH, 'Merged Local Blocks Fetched'],
  shuffleMergedRemoteChunksFetched: [...PUSH, 'Merged Remote Chunks Fetched'],
  shuffleMergedLocalChunksFetched: [...PUSH, 'Merged Local Chunks Fetched'],
  shuffleMergedRemoteBytesRead: [...PUSH, 'Merged Remote Bytes Read'],
  shuffleMergedLocalBytesRead: [...PUSH, 'Merged Local Bytes Read'],
  shuffleMergedRemoteReqsDuration: [...PUSH, 'Merged Remote Requests Duration'],
  shuffleWriteBytes: [WRITE, 'Shuffle Bytes Written'],
  shuffleWriteTime: [WRITE, 'Shuffle Write Time'],
  shuffleWriteRecords: [WRITE, 'Shuffle Records Written']
};

/** What an executor reports the peaks of. */
export const PEAKS = [
  ...[
    'JVMHeap',
    'JVMOffHeap',
    'OnHeapExecution',
    'OffHeapExecution',
    'OnHeapStorage',
    'OffHeapStorage'
  ],
  ...['OnHeapUnified', 'OffHeapUnified', 'DirectPool', 'MappedPool'],
  ...['JVMV', 'JVMRSS', 'PythonV', 'PythonRSS', 'OtherV', 'OtherRSS'].map(
    part => `ProcessTree${part}`
  )
]
  .map(kind => `${kind}Memory`)
  .concat(
    'MinorGCCount',
    'MinorGCTime',
    'MajorGCCount',
    'MajorGCTime',
    'TotalGCTime',
    'ConcurrentGCCount',
    'ConcurrentGCTime'
  );

export const METRIC_COUNT = TASK_METRICS.length;
export const FIRST_PEAK = METRIC_COUNT;
export const FIRST_FACT = FIRST_PEAK + PEAKS.length;

const FACTS = [
  'stageId',
  'stageAttempt',
  'taskId',
  'index',
  'attempt',
  'partitionId',
  'launchTime',
  'resultFetchStart',
  'finishTime',
  'speculative',
  'failed',
  'killed'
] as const;

/** Places in `values`, after the metrics and the peaks. */
export const FACT = Object.fromEntries(
  FACTS.map((name, place) => [name, FIRST_FACT + place])
) as Readonly<Record<(typeof FACTS)[number], number>>;
export const VALUE_COUNT = FIRST_FACT + FACTS.length;

export class TaskEvent {
  readonly values = new Float64Array(VALUE_COUNT);
  isEnd = false;
  executorId = '';
  host = '';
  locality = '';
  /** Undefined for a task that has succeeded. */
  failure: Json | undefined;
  /** The user's own accumulators. */
  accumulables: Json[] = [];
  /** The first `sqlCount` of these are the ids of SQL metrics and their updates, in turn. */
  readonly sqlUpdates: number[] = [];
  sqlCount = 0;

  /** Throws for an event that is not whole. */
  read(event: Json): this {
    const info = asObject(event['Task Info']);
    const number = (value: unknown, fallback?: number): number =>
      asNumber(value) ?? fallback ?? missing();
    const facts: Record<keyof typeof FACT, number> = {
      stageId: number(event['Stage ID']),
      stageAttempt: number(event['Stage Attempt ID'], 0),
      taskId: number(info['Task ID']),
      index: number(info.Index),
      attempt: number(info.Attempt, 1),
      partitionId: number(info['Partition ID'], -1),
      launchTime: number(info['Launch Time']),
      resultFetchStart: number(info['Getting Result Time'], 0),
      finishTime: number(info['Finish Time'], 0),
      speculative: Number(info.Speculative === true),
      failed: Number(info.Failed === true),
      killed: Number(info.Killed === true)
    };
    this.values.set(
      TASK_METRICS.map(name => number(valueAt(event['Task Metrics'], METRIC_PATHS[name]), 0))
    );
    this.values.set(readPeaks(event['Task Executor Metrics']), FIRST_PEAK);
    this.values.set(
      FACTS.map(name => facts[name]),
      FIRST_FACT
    );
    this.isEnd = event.Event === 'SparkListenerTaskEnd';
    this.executorId = asText(info['Executor ID']) ?? '';
    this.host = asText(info.Host) ?? '';
    this.locality = asText(info.Locality) ?? '';
    const reason = asObject(event['Task End Reason']);
    this.failure = this.isEnd && reason.Reason !== 'Success' ? reason : undefined;
    const accumulables = asObjects(info.Accumulables);
    this.accumulables = accumulables.filter(isUsersOwn);
    this.sqlCount = 0;
    for (const each of accumulables.filter(isSqlMetric)) {
      this.sqlUpdates[this.sqlCount++] = Number(each.ID);
      this.sqlUpdates[this.sqlCount++] = Number(each.Update);
    }
    return this;
  }
}

export function readPeaks(json: unknown): number[] {
  return PEAKS.map(name => asNumber(asObject(json)[name]) ?? 0);
}

export function isUsersOwn(accumulable: Json): boolean {
  return accumulable.Internal !== true && accumulable.Metadata !== 'sql';
}

export function isSqlMetric({ Metadata, Update }: Json): boolean {
  return Metadata === 'sql' && Update !== undefined && Number.isFinite(Number(Update));
}

function missing(): never {
  throw new TypeError('A task lacks a number that Spark always writes');
}

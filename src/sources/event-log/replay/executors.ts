import { asNumber, asObject, asText, type Json } from '../../../model/values/json';
import { COLUMN } from '../../../model/application/task-table';
import { writeDate } from '../../../model/values/dates';
import { FACT, FIRST_PEAK, type TaskEvent } from '../task-event';
import { Peaks } from './fields';
import type { IOutcome } from './task-outcome';

export class Executor {
  constructor(
    readonly id: string,
    private readonly _addTime: number
  ) {}

  readonly peaks = new Peaks();
  readonly excludedInStages = new Set<number>();
  /** An event's `Executor Info`. */
  info: Json = {};
  hostPort: string | undefined;
  maxTasks = 0;
  maxMemory = 0;
  /** Undefined before Spark 2.2. */
  memory: { onHeap: number; offHeap: number; usedOnHeap: number; usedOffHeap: number } | undefined;
  rddBlocks = 0;
  memoryUsed = 0;
  diskUsed = 0;
  isExcluded = false;
  removal: { time?: number; reason?: string } | undefined;

  get host(): string | undefined {
    return asText(this.info.Host) ?? this.hostPort?.replace(/:\d+$/, '');
  }

  startTask(): void {
    this._counts.activeTasks++;
    this._counts.totalTasks++;
  }

  endTask({ values }: TaskEvent, outcome: IOutcome): void {
    const counts = this._counts;
    counts.activeTasks -= outcome.ended;
    counts.completedTasks += outcome.completed;
    counts.failedTasks += outcome.failed;
    counts.totalDuration += (values[FACT.finishTime] ?? 0) - (values[FACT.launchTime] ?? 0);
    this.peaks.raise(values, FIRST_PEAK);
    if (outcome.ended) {
      counts.totalGCTime += values[COLUMN.jvmGcTime] ?? 0;
      counts.totalInputBytes += values[COLUMN.inputBytes] ?? 0;
      counts.totalShuffleRead +=
        (values[COLUMN.shuffleLocalBytesRead] ?? 0) + (values[COLUMN.shuffleRemoteBytesRead] ?? 0);
      counts.totalShuffleWrite += values[COLUMN.shuffleWriteBytes] ?? 0;
    }
  }

  /** For the driver, Spark gives the application's time and the JVM's in place of its tasks'. */
  row(uptime: number | undefined): Json {
    const { info, memory, removal, isExcluded } = this;
    const peaks = this.peaks.row();
    const excludedInStages = [...this.excludedInStages].sort((a, b) => a - b);
    const { totalDuration, totalGCTime } = this._counts;
    const ofDriver = {
      totalDuration: uptime ?? totalDuration,
      totalGCTime: peaks?.TotalGCTime ?? totalGCTime
    };
    return {
      id: this.id,
      hostPort: this.hostPort ?? this.host,
      isActive: !removal,
      rddBlocks: this.rddBlocks,
      memoryUsed: this.memoryUsed,
      diskUsed: this.diskUsed,
      totalCores: info['Total Cores'] ?? 0,
      maxTasks: this.maxTasks,
      ...this._counts,
      ...(this.id === 'driver' && ofDriver),
      maxMemory: this.maxMemory,
      addTime: writeDate(this._addTime),
      removeTime: writeDate(removal?.time),
      removeReason: removal?.reason,
      executorLogs: asObject(info['Log Urls']),
      memoryMetrics: memory && {
        usedOnHeapStorageMemory: memory.usedOnHeap,
        usedOffHeapStorageMemory: memory.usedOffHeap,
        totalOnHeapStorageMemory: memory.onHeap,
        totalOffHeapStorageMemory: memory.offHeap
      },
      peakMemoryMetrics: peaks,
      attributes: asObject(info.Attributes),
      resources: asObject(info.Resources),
      resourceProfileId: info['Resource Profile Id'] ?? 0,
      isBlacklisted: isExcluded,
      isExcluded,
      blacklistedInStages: excludedInStages,
      excludedInStages
    };
  }

  private readonly _counts = {
    activeTasks: 0,
    failedTasks: 0,
    completedTasks: 0,
    totalTasks: 0,
    totalDuration: 0,
    totalGCTime: 0,
    totalInputBytes: 0,
    totalShuffleRead: 0,
    totalShuffleWrite: 0
  };
}

export class Executors {
  /** The executor, unless it has been removed. */
  live(id: unknown): Executor | undefined {
    const executor = this.known(id);
    return executor?.removal ? undefined : executor;
  }

  known(id: unknown): Executor | undefined {
    return this._all.get(id as string);
  }

  onHost(host: unknown): Executor[] {
    return [...this._all.values()].filter(
      each => !each.removal && each.id !== 'driver' && each.host === host
    );
  }

  /** `slotsOf` gives how many tasks an executor with this info runs at once. */
  add(event: Json, slotsOf: (info: Json) => number): void {
    const executor = this._ensure(event['Executor ID'], event.Timestamp);
    executor.info = asObject(event['Executor Info']);
    executor.maxTasks = slotsOf(executor.info);
  }

  addBlockManager(event: Json): void {
    const { 'Executor ID': id, Host, Port } = asObject(event['Block Manager ID']);
    const executor = this._ensure(id, event.Timestamp);
    const onHeap = asNumber(event['Maximum Onheap Memory']);
    executor.hostPort = `${asText(Host)}:${asNumber(Port)}`;
    executor.maxMemory = asNumber(event['Maximum Memory']) ?? 0;
    if (onHeap !== undefined) {
      executor.memory = {
        onHeap,
        offHeap: asNumber(event['Maximum Offheap Memory']) ?? 0,
        usedOnHeap: 0,
        usedOffHeap: 0
      };
    }
  }

  remove(event: Json): Executor | undefined {
    const executor = this.live(event['Executor ID']);
    if (executor) {
      executor.removal = {
        time: asNumber(event.Timestamp),
        reason: asText(event['Removed Reason'])
      };
    }
    return executor;
  }

  /** `fallback` is the storage to which Spark moves the blocks of an executor that is retired. */
  rows(uptime: number | undefined): Json[] {
    const ids = [...this._all.keys()].filter(id => id !== 'fallback').sort();
    return ids.flatMap(id => this._all.get(id) ?? []).map(each => each.row(uptime));
  }

  private _ensure(id: unknown, time: unknown): Executor {
    if (typeof id !== 'string') {
      throw new TypeError('An executor has no id');
    }
    const executor = this.live(id) ?? new Executor(id, asNumber(time) ?? -1);
    this._all.set(id, executor);
    return executor;
  }

  private readonly _all = new Map<string, Executor>();
}

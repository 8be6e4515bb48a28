/** Cached RDDs. A log has their blocks only with `spark.eventLog.logBlockUpdates.enabled`. */

import { asNumber, asObject, asObjects, asText, type Json } from '../../../model/values/json';
import type { Executor, Executors } from './executors';

interface ILevel {
  disk: boolean;
  memory: boolean;
  offHeap: boolean;
  deserialized: boolean;
  replication: number;
}

interface IUse {
  memoryUsed: number;
  diskUsed: number;
}

interface IRdd extends IUse {
  info: Json;
  level: ILevel;
  partitions: Map<string, IUse & { executors: string[] }>;
  shares: Map<Executor, IUse & { onHeap: number; offHeap: number }>;
}

export class Storage {
  constructor(private readonly _executors: Executors) {}

  noteStage(stageInfo: Json): void {
    for (const info of asObjects(stageInfo['RDD Info'])) {
      const level = readLevel(info['Storage Level']);
      if (isStored(level) && !this._rdds.has(info['RDD ID'])) {
        this._rdds.set(info['RDD ID'], {
          info,
          level,
          memoryUsed: 0,
          diskUsed: 0,
          partitions: new Map(),
          shares: new Map()
        });
      }
    }
  }

  /** A block that is dropped comes with its sizes and a level of none. */
  updateBlock(block: Json): void {
    const name = asText(block['Block ID']) ?? '';
    const executorId = asText(asObject(block['Block Manager ID'])['Executor ID']) ?? '';
    const executor = this._executors.live(executorId);
    const level = readLevel(block['Storage Level']);
    const change = {
      memoryUsed: (asNumber(block['Memory Size']) ?? 0) * (level.memory ? 1 : -1),
      diskUsed: (asNumber(block['Disk Size']) ?? 0) * (level.disk ? 1 : -1)
    };
    if (executor && /^(?:rdd|broadcast)_/.test(name)) {
      charge(executor, change, level.offHeap);
    }
    const rdd = this._rdds.get(Number(/^rdd_(\d+)_/.exec(name)?.[1]));
    if (!rdd) {
      return;
    }
    const partition = rdd.partitions.get(name) ?? { memoryUsed: 0, diskUsed: 0, executors: [] };
    const added = isStored(level) ? Number(!partition.executors.includes(executorId)) : -1;
    const others = partition.executors.filter(id => id !== executorId);
    partition.executors =
      added === 0 ? partition.executors : [...others, ...(added > 0 ? [executorId] : [])];
    add(partition, change);
    add(rdd, change);
    keepIf(partition.executors.length > 0, rdd.partitions, name, partition);
    if (executor) {
      const share = rdd.shares.get(executor) ?? {
        memoryUsed: 0,
        diskUsed: 0,
        onHeap: 0,
        offHeap: 0
      };
      const heap = level.offHeap ? 'offHeap' : 'onHeap';
      add(share, change);
      share[heap] = Math.max(share[heap] + change.memoryUsed, 0);
      executor.rddBlocks += added;
      keepIf(executor.rddBlocks > 0, rdd.shares, executor, share);
      this._room.set(executor, roomOn(executor));
    }
  }

  unpersist(rddId: unknown): void {
    const rdd = this._rdds.get(rddId);
    this._rdds.delete(rddId);
    for (const id of [...(rdd?.partitions.values() ?? [])].flatMap(
      partition => partition.executors
    )) {
      const executor = this._executors.live(id);
      if (executor) {
        executor.rddBlocks--;
      }
    }
    rdd?.shares.forEach((share, executor) =>
      charge(
        executor,
        { memoryUsed: -share.memoryUsed, diskUsed: -share.diskUsed },
        rdd.level.offHeap
      )
    );
  }

  loseExecutor(executor: Executor): void {
    for (const rdd of this._rdds.values()) {
      rdd.shares.delete(executor);
      for (const [name, partition] of rdd.partitions) {
        const copies = partition.executors.length;
        if (partition.executors.includes(executor.id)) {
          const lost = {
            memoryUsed: -Math.floor(partition.memoryUsed / copies),
            diskUsed: -Math.floor(partition.diskUsed / copies)
          };
          add(rdd, lost);
          add(partition, lost);
          partition.executors = partition.executors.filter(id => id !== executor.id);
          keepIf(copies > 1, rdd.partitions, name, partition);
        }
      }
    }
  }

  rows(): Json[] {
    const cached = [...this._rdds.values()].filter(rdd => rdd.partitions.size > 0);
    return cached.map(rdd => rddRow(rdd, this._room)).sort((a, b) => Number(a.id) - Number(b.id));
  }

  private readonly _rdds = new Map<unknown, IRdd>();
  /** Each executor's storage memory. Spark notes it only when an RDD's block changes, not a broadcast's. */
  private readonly _room = new Map<Executor, Json>();
}

function roomOn({ maxMemory, memoryUsed, memory }: Executor): Json {
  return {
    memoryRemaining: maxMemory - memoryUsed,
    onHeapMemoryRemaining: memory && memory.onHeap - memory.usedOnHeap,
    offHeapMemoryRemaining: memory && memory.offHeap - memory.usedOffHeap
  };
}

function rddRow(
  { info, level, memoryUsed, diskUsed, partitions, shares }: IRdd,
  room: Map<Executor, Json>
): Json {
  const distribution = [...shares].map(([executor, share]) => ({
    address: executor.hostPort ?? executor.host,
    memoryUsed: share.memoryUsed,
    diskUsed: share.diskUsed,
    ...(executor.memory && { onHeapMemoryUsed: share.onHeap, offHeapMemoryUsed: share.offHeap }),
    ...room.get(executor)
  }));
  return {
    id: info['RDD ID'],
    name: info.Name,
    numPartitions: info['Number of Partitions'],
    numCachedPartitions: partitions.size,
    storageLevel: describe(level),
    memoryUsed,
    diskUsed,
    dataDistribution: distribution.length ? distribution : undefined,
    partitions: [...partitions].map(([blockName, partition]) => {
      const memory = partition.memoryUsed > 0;
      const own = {
        disk: partition.diskUsed > 0,
        memory,
        deserialized: memory && level.deserialized
      };
      return {
        blockName,
        storageLevel: describe({ ...level, ...own, replication: partition.executors.length }),
        ...partition
      };
    })
  };
}

export function readLevel(value: unknown): ILevel {
  const json = asObject(value);
  return {
    disk: json['Use Disk'] === true,
    memory: json['Use Memory'] === true,
    offHeap: json['Use Off Heap'] === true,
    deserialized: json.Deserialized === true,
    replication: asNumber(json.Replication) ?? 0
  };
}

export function isStored({ disk, memory, replication }: ILevel): boolean {
  return (disk || memory) && replication > 0;
}

function describe({ disk, memory, offHeap, deserialized, replication }: ILevel): string {
  const places = [disk && 'Disk', memory && (offHeap ? 'Memory (off heap)' : 'Memory')];
  return [...places, deserialized ? 'Deserialized' : 'Serialized', `${replication}x Replicated`]
    .filter(Boolean)
    .join(' ');
}

function add(use: IUse, change: IUse): void {
  use.memoryUsed = Math.max(use.memoryUsed + change.memoryUsed, 0);
  use.diskUsed = Math.max(use.diskUsed + change.diskUsed, 0);
}

function charge(executor: Executor, change: IUse, isOffHeap: boolean): void {
  add(executor, change);
  const used = isOffHeap ? 'usedOffHeap' : 'usedOnHeap';
  if (executor.memory) {
    executor.memory[used] = Math.max(executor.memory[used] + change.memoryUsed, 0);
  }
}

function keepIf<K, V>(isKept: boolean, map: Map<K, V>, key: K, value: V): void {
  if (isKept) {
    map.set(key, value);
  } else {
    map.delete(key);
  }
}

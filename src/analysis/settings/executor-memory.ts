/** How an executor's memory is divided, by the rules of Spark's unified memory manager. */

import type { IExecutor } from '../../model/application/records';
import type { ISessionFacts } from '../../model/kernel/session';
import {
  type ClusterManager,
  clusterManagerOf,
  sizeInBytes,
  type SparkSettings
} from '../../model/settings/spark-settings';
import { isTrue } from './spark-defaults';

const MIB = 1024 ** 2;
const RESERVED = 300 * MIB;
const DEFAULT_HEAP = '1g';

/**
 * All in bytes. `heap` is `execution + storage + user + reserved`. `container` is
 * `heap + overhead + python + offHeap`.
 */
export interface IExecutorMemory {
  container: number;
  heap: number;
  overhead: number;
  python: number;
  offHeap: number;
  execution: number;
  storage: number;
  user: number;
  reserved: number;
}

/**
 * `measured` holds the sizes that a running executor reports. They are a little less than the
 * settings imply, and take precedence.
 */
export function executorMemory(
  settings: SparkSettings,
  manager: ClusterManager | undefined,
  measured: { heap?: number; unified?: number } = {}
): IExecutorMemory {
  const number = (key: string, fallback: number): number => {
    const value = parseFloat(settings[key] ?? '');
    return Number.isNaN(value) ? fallback : value;
  };
  const role = manager === 'local' ? 'driver' : 'executor';
  const heap = measured.heap ?? sizeInBytes(settings[`spark.${role}.memory`] ?? DEFAULT_HEAP) ?? 0;
  const usable = Math.max(heap - RESERVED, 0);
  const unified = Math.min(
    measured.unified ?? usable * number('spark.memory.fraction', 0.6),
    usable
  );
  const storage = Math.round(unified * number('spark.memory.storageFraction', 0.5));
  // Only YARN and Kubernetes reserve memory outside the heap.
  const isContained = manager !== 'local' && manager !== 'standalone';
  const usualFactor =
    manager === 'kubernetes' ? number('spark.kubernetes.memoryOverheadFactor', 0.1) : 0.1;
  const overhead = isContained
    ? (sizeInBytes(settings['spark.executor.memoryOverhead']) ??
      sizeInBytes(settings['spark.yarn.executor.memoryOverhead']) ??
      Math.max(
        Math.floor((heap / MIB) * number('spark.executor.memoryOverheadFactor', usualFactor)) * MIB,
        sizeInBytes(settings['spark.executor.minMemoryOverhead']) ?? 384 * MIB
      ))
    : 0;
  const python = isContained ? (sizeInBytes(settings['spark.executor.pyspark.memory']) ?? 0) : 0;
  const hasOffHeap = isTrue(settings['spark.memory.offHeap.enabled']);
  const offHeap = hasOffHeap ? (sizeInBytes(settings['spark.memory.offHeap.size'], 'b') ?? 0) : 0;
  return {
    container: heap + overhead + python + offHeap,
    heap,
    overhead,
    python,
    offHeap,
    execution: unified - storage,
    storage,
    user: usable - unified,
    reserved: heap - usable
  };
}

/** The memory of the JVMs that run a session's tasks. In local mode that is the driver. */
export function memoryOfSession(
  { master, driverHeap }: ISessionFacts,
  settings: SparkSettings,
  workers: readonly IExecutor[] | undefined
): { of: string; memory: IExecutorMemory } {
  const manager = clusterManagerOf(master);
  const measured = {
    heap: manager === 'local' ? driverHeap : undefined,
    unified: workers?.[0]?.totalOnHeapStorageMemory
  };
  return {
    of: manager === 'local' ? 'The driver' : 'An executor',
    memory: executorMemory(settings, manager, measured)
  };
}

export interface ICoresAndMemory {
  cores: number;
  /** Bytes. */
  memory: number;
}

export interface INodeFit {
  perNode: number;
  /** The resource that runs out first on a node. */
  limitedBy: 'cores' | 'memory';
  unused: ICoresAndMemory;
}

export function fitOnNode(executor: ICoresAndMemory, node: ICoresAndMemory): INodeFit {
  const byCores = Math.floor(node.cores / executor.cores);
  const byMemory = Math.floor(node.memory / executor.memory);
  const perNode = Math.min(byCores, byMemory);
  return {
    perNode,
    limitedBy: byMemory < byCores ? 'memory' : 'cores',
    unused: {
      cores: node.cores - perNode * executor.cores,
      memory: node.memory - perNode * executor.memory
    }
  };
}

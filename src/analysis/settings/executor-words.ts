/** What the session panel and `%sparkwatch status` say of executors. */

import type { IExecutor } from '../../model/application/records';
import { formatCount } from '../format';

/** The parts of an executor's memory, each with its name and its meaning. */
export const MEMORY_PARTS = [
  [
    'execution',
    'Execution',
    'Joins, sorts and aggregations. It borrows what storage is not using.'
  ],
  ['storage', 'Storage', 'Cached data, which execution cannot take from it'],
  ['user', 'User', "Your own objects, and Spark's bookkeeping"],
  ['reserved', 'Reserved', 'What Spark and the JVM keep for themselves'],
  ['overhead', 'Overhead', 'Outside the heap: threads, native buffers and Python workers'],
  ['python', 'Python', 'spark.executor.pyspark.memory'],
  ['offHeap', 'Off-heap', 'spark.memory.offHeap.size']
] as const;

export function describeTasks({ activeTasks, completedTasks, failedTasks }: IExecutor): string {
  return [
    activeTasks > 0 && `${formatCount(activeTasks)} running`,
    `${formatCount(completedTasks)} done`,
    failedTasks > 0 && `${formatCount(failedTasks)} failed`
  ]
    .filter(Boolean)
    .join(', ');
}

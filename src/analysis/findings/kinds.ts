/** The kinds of finding, with their titles and which kinds cause which. */

export const FINDING_TITLES = {
  'data-skew': 'Data skew',
  'time-skew': 'Time skew',
  'slow-executor': 'Slow executor',
  'uneven-executors': 'Uneven executors',
  'too-many-partitions': 'Too many partitions',
  'too-few-partitions': 'Too few partitions',
  spill: 'Spill',
  'gc-pressure': 'Garbage collection',
  'memory-pressure': 'Short of memory',
  serialization: 'Serialization',
  'large-result': 'Large result',
  'small-files': 'Small files',
  'cartesian-join': 'Cartesian join',
  'broadcast-candidate': 'Missed broadcast',
  'large-broadcast': 'Large broadcast',
  'repeated-scan': 'Repeated scan',
  'python-udf': 'Python UDF',
  'task-failures': 'Failed tasks',
  'executor-lost': 'Executor lost',
  'driver-error': 'Error on the driver',
  'waiting-for-resources': 'Waiting for resources',
  'idle-executors': 'Idle executors',
  'streaming-backlog': 'Streaming backlog',
  'row-explosion': 'Rows multiplied',
  'unpruned-scan': 'Unpruned scan',
  'repeated-work': 'Repeated work',
  'unused-cache': 'Unused cache',
  'slow-planning': 'Slow planning',
  'many-small-jobs': 'Many small jobs',
  'slow-transfer': 'Slow transfer',
  'slow-commit': 'Slow commit'
} as const;

export type FindingKind = keyof typeof FINDING_TITLES;

export const FINDING_KINDS = Object.keys(FINDING_TITLES) as FindingKind[];

export function isFindingKind(name: unknown): name is FindingKind {
  return typeof name === 'string' && Object.hasOwn(FINDING_TITLES, name);
}

/**
 * For each kind that can be a symptom, the kinds that can cause it. A symptom is dropped if one of
 * its causes is found in the same stage (`stageId`) or query (`sqlId`). For example, a spill is
 * dropped if its stage has data skew.
 */
export const CAUSES_BY_SYMPTOM: Partial<
  Record<FindingKind, [place: 'stageId' | 'sqlId', ...FindingKind[]]>
> = {
  'data-skew': ['stageId', 'too-few-partitions'],
  'time-skew': [
    'stageId',
    'too-few-partitions',
    'row-explosion',
    'unpruned-scan',
    'cartesian-join'
  ],
  'uneven-executors': ['stageId', 'data-skew', 'time-skew', 'slow-executor'],
  'too-many-partitions': ['stageId', 'small-files', 'slow-planning', 'many-small-jobs'],
  'too-few-partitions': ['stageId', 'repeated-scan', 'many-small-jobs'],
  spill: [
    'stageId',
    'data-skew',
    'row-explosion',
    'cartesian-join',
    'too-few-partitions',
    'repeated-work'
  ],
  'gc-pressure': [
    'stageId',
    'spill',
    'memory-pressure',
    'large-result',
    'row-explosion',
    'unused-cache'
  ],
  serialization: ['stageId', 'too-many-partitions', 'large-result', 'slow-planning'],
  'large-result': ['stageId', 'slow-transfer'],
  'small-files': ['sqlId', 'slow-commit', 'too-few-partitions'],
  'broadcast-candidate': ['sqlId', 'data-skew'],
  'repeated-scan': ['stageId', 'many-small-jobs', 'unpruned-scan'],
  'repeated-work': ['stageId', 'many-small-jobs']
};

/**
 * Kinds that are reported for any work, even a table's upkeep. The other kinds advise a change of
 * code, so they are reported only for work that the user's code shapes.
 */
export const KINDS_FOR_ANY_WORK: readonly FindingKind[] = [
  'task-failures',
  'executor-lost',
  'driver-error',
  'memory-pressure',
  'slow-executor',
  'waiting-for-resources'
];

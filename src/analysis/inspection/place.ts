import type { IFinding } from '../findings/rule';

export type TabName =
  | 'Overview'
  | 'Jobs'
  | 'Stages'
  | 'Graph'
  | 'Data'
  | 'Diagnosis'
  | 'What If'
  | 'Compare'
  | 'Executors'
  | 'Storage'
  | 'Environment'
  | 'SQL'
  | 'Metrics'
  | 'Logs';

export interface IPlace {
  tab: TabName;
  /** The job, stage, executor or query to show in it. Empty for the list of them all. For Compare, the other application. */
  id?: string;
  /** For Diagnosis, the kind of the finding that led there. */
  finding?: string;
}

/** Their evidence is in the plan's rows, more than in a stage's tasks. */
const IN_THE_PLAN = [
  'broadcast-candidate',
  'row-explosion',
  'unpruned-scan',
  'repeated-work',
  'unused-cache',
  'python-udf'
];
const ON_THE_DRIVER = ['slow-planning', 'many-small-jobs', 'slow-transfer'];

/** Where a finding's evidence is. */
export function placeOf({ kind, stageId, executorId, sqlId }: IFinding): IPlace {
  if (kind === 'data-skew' || kind === 'time-skew' || kind === 'idle-executors') {
    return { tab: 'Diagnosis', id: stageId?.toString(), finding: kind };
  }
  if (kind === 'streaming-backlog' || kind === 'waiting-for-resources') {
    return { tab: kind === 'streaming-backlog' ? 'Metrics' : 'Jobs' };
  }
  if (ON_THE_DRIVER.includes(kind)) {
    return { tab: 'Overview' };
  }
  if (kind === 'executor-lost' || (stageId ?? sqlId) === undefined) {
    return { tab: 'Executors', id: executorId };
  }
  return stageId === undefined || (IN_THE_PLAN.includes(kind) && sqlId !== undefined)
    ? { tab: 'SQL', id: String(sqlId) }
    : { tab: 'Stages', id: String(stageId) };
}

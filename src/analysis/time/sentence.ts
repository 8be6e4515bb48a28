/** The time account in words. */

import { type ITimeAccount, TIME_PARTS, type TimePart } from '../../model/time-account';
import { formatBytes, formatDuration, formatShare, wholeSeconds } from '../format';
import { sum } from '../statistics';
import { type ITaskTime, type ITimeReport, TASK_USES, type TaskUse } from './breakdown';

export const PART_NAMES: Record<TimePart, string> = {
  startup: 'start-up',
  python: 'Python',
  planning: 'planning',
  waiting: 'waiting',
  tasks: 'tasks',
  commit: 'commit',
  transfer: 'transfer',
  other: 'other'
};

/** Words that follow an amount of time, as in "12 s starting Spark". */
export const PART_MEANINGS: Record<TimePart, string> = {
  startup: 'starting Spark',
  python: "in the cell's own Python",
  planning: 'planning on the driver',
  waiting: 'waiting for a task to start',
  tasks: 'running tasks',
  commit: 'committing what was written',
  transfer: 'moving rows between Spark and Python',
  other: 'outside queries and jobs'
};

const USE_NAMES: Record<TaskUse, string> = {
  compute: 'compute',
  pythonWorkers: 'Python workers',
  shuffle: 'shuffle',
  gc: 'GC'
};

/** A run counts as slow from this time. Nobody asks where the time of a shorter run went. */
export const SLOW_RUN_MS = 5000;
/** How many entries of `ITaskTime.byWork` are listed. */
export const MAX_LISTED_WORK = 5;
/** The longest piece of work is named only if it took at least this share of the tasks' time. */
const MIN_NAMED_SHARE = 0.3;

/** The parts of an account in their usual order, without those that are too short to matter. */
export function notableParts({ totalMs, parts }: ITimeAccount): TimePart[] {
  return TIME_PARTS.filter(part => parts[part] > 0 && parts[part] >= totalMs / 200);
}

/** Such as "planning 2 s, tasks 35 s". */
export function describeParts(time: ITimeAccount): string {
  return notableParts(time)
    .map(part => `${PART_NAMES[part]} ${formatDuration(time.parts[part])}`)
    .join(', ');
}

/** Such as "31 of 38 s in the join on product". */
export function describeLargest({ time, taskTime }: ITimeReport): string {
  const [part = 'other'] = TIME_PARTS.toSorted((a, b) => time.parts[b] - time.parts[a]);
  const [longest] = taskTime.byWork;
  const isOneWork = part === 'tasks' && longest && longest.ms >= MIN_NAMED_SHARE * time.parts.tasks;
  const [ms, words] = isOneWork
    ? [longest.ms, longest.work.replace(/^(?=the |stage )/, 'in ')]
    : [time.parts[part], PART_MEANINGS[part]];
  const [share, whole] = [wholeSeconds(ms), wholeSeconds(time.totalMs)];
  const isSameUnit = [share, whole].every(each => /^\d+ s$/.test(each));
  return `${isSameUnit ? share.slice(0, -2) : share} of ${whole} ${words}`;
}

/** Such as "Of the tasks' time: compute 80%, shuffle 20%." Empty if none ran. */
export function describeUses({ byUse, spilledBytes }: ITaskTime): string {
  const whole = sum(TASK_USES, use => byUse[use]);
  const shares = TASK_USES.filter(use => byUse[use] > whole / 200).map(
    use => `${USE_NAMES[use]} ${formatShare(byUse[use] / whole)}`
  );
  const spill = spilledBytes
    ? ` They spilled ${formatBytes(spilledBytes)}; Spark counts the time for that as compute.`
    : '';
  return shares.length ? `Of the tasks' time: ${shares.join(', ')}.${spill}` : '';
}

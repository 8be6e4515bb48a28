import type { Application } from './application';
import type { IJob } from './records';

/** The milliseconds from a job's submission to its first task. Undefined if no task has started. */
export function waitForFirstTask(
  application: Application,
  { stageIds, submissionTime = Infinity }: IJob
): number | undefined {
  const launches = stageIds
    .flatMap(id => application.attempts(id))
    .flatMap(each => each.record.firstTaskLaunchedTime ?? [])
    .filter(time => time >= submissionTime);
  return launches.length ? launches.reduce((a, b) => Math.min(a, b)) - submissionTime : undefined;
}

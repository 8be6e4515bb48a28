/** The tasks that failed, each with its cause. The rules about failures share this. */

import type { ITask } from '../../../../model/application/records';
import type { StageAttempt } from '../../../../model/application/stage-attempt';
import { isCancellation } from '../../../failures/root-cause';
import { sum } from '../../../statistics';
import type { IRuleInput } from '../../rule';
import { wallClockMs } from '../../stage-facts';

/**
 * Each cause with the errors that show it. The first match wins. Spark exits with code 52 when the
 * heap is full.
 */
const CAUSES = {
  heap: /Java heap space|GC overhead limit|SparkOutOfMemoryError|java\.lang\.OutOfMemoryError(?!: \S)|SPARK_OUT_OF_MEMORY|(?:code|status):? 52\b|JVM OOM/,
  container:
    /exceeding (?:physical |virtual )?memory limits|beyond (?:the '\w+'|physical) memory limit|OOMKilled|possible container OOM/i,
  result: /spark\.driver\.maxResultSize/,
  lost: /^ExecutorLostFailure|^Resubmitted/,
  fetch: /^FetchFailed|FetchFailedException/
};

const SHUTDOWN =
  /SparkContext (?:was|has been) shut ?down|Shutdown (?:hooks cannot be modified|in progress)|Driver commanded a shutdown|RpcEnvStoppedException|RejectedExecutionException.*(?:Shutting down|Terminated)/;
const SHUTDOWN_MS = 2000;

export type FailureCause = keyof typeof CAUSES | 'other';

export interface IFailedTask extends ITask {
  attempt: StageAttempt;
  cause: FailureCause;
  error: string;
}

export function failureCauseOf(error: string): FailureCause {
  const names = Object.keys(CAUSES) as (keyof typeof CAUSES)[];
  return names.find(name => CAUSES[name].test(error)) ?? 'other';
}

/** The failed tasks, in the order of their launch. */
export function failedTasks(attempts: readonly StageAttempt[]): IFailedTask[] {
  const failed = attempts.flatMap(attempt =>
    [...attempt.tasks.errorMessages]
      .filter(([row]) => attempt.tasks.status(row) === 'FAILED')
      .map(([row, error]) => ({
        ...attempt.tasks.at(row),
        attempt,
        cause: failureCauseOf(error),
        error
      }))
  );
  return failed.filter(task => !isOfShutdown(task)).sort((a, b) => a.taskId - b.taskId);
}

/**
 * Whether a task failed only because Spark was shutting down. Tasks that are still running then
 * fail with all sorts of errors.
 */
function isOfShutdown({ attempt: { record }, launchTime, duration, error }: IFailedTask): boolean {
  const { failureReason = '', completionTime = Infinity } = record;
  const isNearTheEnd = launchTime + duration >= completionTime - SHUTDOWN_MS;
  return SHUTDOWN.test(error) || (isNearTheEnd && /SparkContext was shut down/.test(failureReason));
}

/** The time that failed tasks lost. The severity is `error` only if they made a job fail. */
export function costOfFailures(
  failed: readonly IFailedTask[],
  input: IRuleInput
): { severity?: 'error'; lostMs: number } {
  const { application } = input;
  const attempts = [...new Set(failed.map(task => task.attempt))];
  const lostMs = sum(attempts, attempt =>
    wallClockMs(
      sum(failed, task => (task.attempt === attempt ? task.duration : 0)),
      attempt,
      input
    )
  );
  const isFatal = attempts.some(
    ({ record }) =>
      record.status === 'FAILED' &&
      !isCancellation(record.failureReason ?? '') &&
      application.attempts(record.stageId).at(-1)?.record === record &&
      application
        .jobsOfStage(record.stageId)
        .some(id => application.jobs.get(id)?.status === 'FAILED')
  );
  return { severity: isFatal ? 'error' : undefined, lostMs };
}

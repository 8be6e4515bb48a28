import { asText } from '../../../../model/values/json';
import type { IExecutor } from '../../../../model/application/records';
import { plural } from '../../../format';
import { sum } from '../../../statistics';
import { failureCauseOf, costOfFailures, failedTasks } from './failed-tasks';
import type { IRuleInput, Rule } from '../../rule';
import { stageDuration } from '../../stage-facts';

/**
 * Reasons for removing an executor on purpose: it was idle, decommissioned, or its application
 * ended.
 */
const ON_PURPOSE =
  /killed by driver|explicit termination request|idle|decommission|commanded a shutdown|exited with code 0\b/i;
/**
 * The executor was told to end, as when a cluster shuts down. That is reported only if tasks
 * failed.
 */
const ASKED_TO_END = /\b143\b|SIGTERM/;
/** The driver learns of an executor's death up to this long after the tasks that it made fail. */
const NOTICE_MS = 2000;

/** The executors that died during the work. Those that were removed on purpose do not count. */
export function lostExecutors({ application, start, now }: IRuleInput): IExecutor[] {
  return (application.executors ?? []).filter(
    ({ removeTime = NaN, row }) =>
      start <= removeTime &&
      removeTime <= now + NOTICE_MS &&
      !ON_PURPOSE.test(asText(row.removeReason) ?? 'idle')
  );
}

/** An executor died, and its tasks and shuffle data were lost with it. */
export const executorLost: Rule = input => {
  const lost = lostExecutors(input).sort((a, b) => (a.removeTime ?? 0) - (b.removeTime ?? 0));
  const failed = lost.length ? failedTasks(input.attempts) : [];
  return lost.flatMap(({ id, row, removeTime = 0 }, place) => {
    const reason = (asText(row.removeReason) ?? '').trim().split('\n')[0]?.slice(0, 200) ?? '';
    const own = failed.filter(
      task => task.executorId === id && task.cause !== 'fetch' && task.cause !== 'other'
    );
    if (
      [failureCauseOf(reason), ...own.map(task => task.cause)].some(
        each => each === 'heap' || each === 'container'
      )
    ) {
      return []; // Its cause is memory.
    }
    const isAfter = (time = 0): boolean =>
      time >= removeTime - NOTICE_MS &&
      time < (lost[place + 1]?.removeTime ?? Infinity) - NOTICE_MS;
    const fetches = failed.filter(
      task => task.cause === 'fetch' && isAfter(task.launchTime + task.duration)
    );
    const redone = input.attempts.filter(
      ({ record }) => record.attemptId > 0 && isAfter(record.submissionTime)
    );
    if (own.length + fetches.length === 0 && ASKED_TO_END.test(reason)) {
      return [];
    }
    const cost = costOfFailures([...own, ...fetches], input);
    const effects = [
      own.length && ` It took ${plural(own.length, 'task')} with it.`,
      fetches.length &&
        ` ${plural(fetches.length, 'task')} then failed to fetch the shuffle data that it held.`,
      redone.length && ` Spark ran ${plural(redone.length, 'stage')} again.`
    ];
    return {
      severity: cost.severity ?? (own.length + fetches.length ? 'warning' : 'info'),
      cause: reason.replace(/[\w.-]*\d[\w.-]*/g, ''),
      message: `Executor ${id} was lost: ${reason.replace(/\.$/, '')}.${effects.filter(Boolean).join('')}`,
      advice: /\b137\b|SIGKILL/.test(reason)
        ? 'Code 137 is a kill from outside: most often its machine or container ran out of memory, as with Python workers. Its log, or that of its host, tells.'
        : 'Its log tells why. If the cluster takes machines back, an external shuffle service or decommissioning keeps their shuffle data.',
      stageId: (own[0] ?? fetches[0])?.attempt.record.stageId,
      taskId: own[0]?.taskId,
      executorId: id,
      lostMs: cost.lostMs + sum(redone, attempt => stageDuration(attempt, input))
    };
  });
};

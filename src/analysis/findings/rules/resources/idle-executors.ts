import type { IExecutor } from '../../../../model/application/records';
import { COLUMN } from '../../../../model/application/task-table';
import { formatDuration, formatShare, plural } from '../../../format';
import { isTrue } from '../../../settings/spark-defaults';
import { sum } from '../../../statistics';
import type { IRuleInput, Rule } from '../../rule';
import { stageSpan } from '../../stage-facts';
import { Tuning } from '../../tuning';

const DYNAMIC = 'spark.dynamicAllocation';
/** Executors must have been idle for this share of the total time that they were held. */
const IDLE_SHARE = 0.5;
/**
 * The time is cut into this many steps, and an executor counts as busy or idle for a whole step.
 */
const STEPS = 1000;

/**
 * Executors were held for a long time without work. Under a cell, only the time of that run counts.
 */
export const idleExecutors: Rule = input => {
  const { application, start, now, thresholds } = input;
  const floor = thresholds.idleFloorSeconds * 1000;
  const workers = (application.executors ?? []).filter(
    each => each.totalCores > 0 && each.id !== 'driver'
  );
  if (now - start < floor || workers.length < 2 || application.otherClientsStages) {
    return [];
  }
  const pauses = longPauses(workers, floor, input);
  const idleMs = sum(pauses, each => each.idleMs);
  const heldMs = sum(pauses, each => each.heldMs);
  const idle = pauses.filter(each => each.idleMs > 0);
  if (idleMs < IDLE_SHARE * heldMs || idle.length === 0) {
    return [];
  }
  const coreMs = sum(idle, each => each.idleMs * each.executor.totalCores);
  const tuning = new Tuning(input);
  const hasService = isTrue(tuning.get('spark.shuffle.service.enabled'));
  const fewer = tuning.isDatabricks
    ? 'Give the cluster fewer workers, or switch on its autoscaling and automatic termination'
    : 'Ask for fewer executors';
  return [
    {
      message:
        `${plural(idle.length, 'executor')} had no task for long: ${formatShare(idleMs / heldMs)} of ` +
        `all executor time, or ${formatDuration(coreMs)} of a core.`,
      ...(tuning.hasDynamicAllocation
        ? {
            advice: `Spark keeps ${DYNAMIC}.minExecutors, and any executor with cached or shuffle data. Lower that, or unpersist().`
          }
        : tuning.advise(
            `${fewer}, or let Spark give idle ones back`,
            {
              [`${DYNAMIC}.enabled`]: true,
              ...(!hasService && { [`${DYNAMIC}.shuffleTracking.enabled`]: true })
            },
            `${fewer}.`
          )),
      executorId: idle[0]?.executor.id
    }
  ];
};

/**
 * For each executor, how long it was held, and how much of that it spent in pauses of at least
 * `floor`.
 */
function longPauses(
  workers: IExecutor[],
  floor: number,
  input: IRuleInput
): { executor: IExecutor; idleMs: number; heldMs: number }[] {
  const { application, start, now } = input;
  const step = (now - start) / STEPS;
  const stepOf = (time: number): number =>
    Math.min(Math.max(Math.floor((time - start) / step), 0), STEPS);
  const busy = new Map(workers.map(each => [each.id, new Uint8Array(STEPS)]));
  for (const attempt of application.allAttempts) {
    const { tasks } = attempt;
    const [from, to] = stageSpan(attempt, input);
    if (to > start && from < to && !attempt.hasEveryTask) {
      busy.forEach(steps => steps.fill(1, stepOf(from), stepOf(to) + 1));
    }
    for (let row = 0; to > start && attempt.hasEveryTask && row < tasks.size; row++) {
      const launch = tasks.value(row, COLUMN.launchTime);
      const end = tasks.status(row) === 'RUNNING' ? to : launch + tasks.value(row, COLUMN.duration);
      busy.get(tasks.text(row, COLUMN.executorId))?.fill(1, stepOf(launch), stepOf(end) + 1);
    }
  }
  return workers.map(executor => {
    const steps = busy
      .get(executor.id)
      ?.subarray(stepOf(executor.addTime ?? start), stepOf(executor.removeTime ?? now));
    const pauses = (steps?.join('') ?? '').split('1').map(pause => pause.length * step);
    return {
      executor,
      idleMs: sum(pauses, ms => (ms >= floor ? ms : 0)),
      heldMs: (steps?.length ?? 0) * step
    };
  });
}

import { clusterManagerOf } from '../../../../model/settings/spark-settings';
import { asText } from '../../../../model/values/json';
import { executorMemory } from '../../../settings/executor-memory';
import { formatBytes, formatShare, plural } from '../../../format';
import { lostExecutors } from '../failures/executor-lost';
import { failureCauseOf, costOfFailures, failedTasks } from '../failures/failed-tasks';
import type { Advice, IObservation, IRuleInput, Rule } from '../../rule';
import { asSizeSetting, Tuning } from '../../tuning';

const OVERHEAD = 'spark.executor.memoryOverhead';

/** A smaller cache is not reported, however full the memory is. */
const CACHE_FLOOR_BYTES = 100e6;

/** The heap or the container ran out, or cached data has filled the memory. */
export const memoryPressure: Rule = input => {
  const failed = failedTasks(input.attempts);
  const lost = lostExecutors(input);
  const ranOut = (['heap', 'container'] as const).flatMap(cause => {
    const tasks = failed.filter(task => task.cause === cause);
    const executors = lost.filter(
      ({ row }) => failureCauseOf(asText(row.removeReason) ?? '') === cause
    );
    const executorId = tasks[0]?.executorId ?? executors[0]?.id;
    if (executorId === undefined) {
      return [];
    }
    const { severity, lostMs } = costOfFailures(tasks, input);
    const stageId = tasks[0]?.attempt.record.stageId;
    const effect = tasks.length
      ? ` ${plural(tasks.length, 'task')} of stage ${stageId} failed for it.`
      : '';
    const [words, advice] = (cause === 'heap' ? describeFullHeap : describeFullContainer)(input);
    return {
      severity: severity ?? ('warning' as const),
      message: `Executor ${executorId} ${words}.${effect}`,
      ...advice,
      stageId,
      taskId: tasks[0]?.taskId,
      executorId,
      lostMs
    };
  });
  return [...ranOut, ...(input.isWhole ? fullCache(input) : [])];
};

type EventAndAdvice = [string, Advice];

function describeFullHeap(input: IRuleInput): EventAndAdvice {
  const tuning = new Tuning(input);
  const heap = tuning.bytes(tuning.heapKey, 'm');
  const lead = "The JVM's own heap ran out, so more overhead will not help. Use smaller partitions";
  return [
    `ran out of its ${formatBytes(heap)} of heap`,
    tuning.advise(
      `${lead}, or a larger heap`,
      { [tuning.heapKey]: asSizeSetting(2 * heap) },
      `${lead}.`
    )
  ];
}

function describeFullContainer(input: IRuleInput): EventAndAdvice {
  const { settings } = input;
  // The error shows that the executor ran in a container, so assume YARN unless the master is
  // Kubernetes.
  const manager =
    clusterManagerOf(settings['spark.master']) === 'kubernetes' ? 'kubernetes' : 'yarn';
  const { container, overhead } = executorMemory(settings, manager);
  const lead = 'What ran out is the memory beside the heap, which Python workers use';
  return [
    `was killed for going over the ${formatBytes(container)} of its container`,
    new Tuning(input).advise(
      lead,
      { [OVERHEAD]: asSizeSetting(Math.max(2 * overhead, 2 ** 30)) },
      `${lead}. Raise the overhead.`
    )
  ];
}

/**
 * A full cache is a state of the whole session. It is reported only for a whole application, or it
 * would appear under every cell.
 */
function fullCache({ application, thresholds }: IRuleInput): IObservation[] {
  const [fullest] = application.workers
    .filter(
      each =>
        each.memoryUsed >
        Math.max(CACHE_FLOOR_BYTES, (each.maxMemory * thresholds.cacheFullPercent) / 100)
    )
    .sort((a, b) => b.memoryUsed - a.memoryUsed);
  return fullest
    ? [
        {
          severity: 'info',
          message:
            `Cached data takes ${formatShare(fullest.memoryUsed / fullest.maxMemory)} of the ` +
            `${formatBytes(fullest.maxMemory)} that executor ${fullest.id} shares between caching and computing.`,
          advice:
            'Spark now drops cached blocks to make room. unpersist() what you no longer need.',
          executorId: fullest.id
        }
      ]
    : [];
}

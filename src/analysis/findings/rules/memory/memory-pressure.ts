import { clusterManagerOf } from '../../../../model/settings/spark-settings';
import { asText } from '../../../../model/values/json';
import { executorMemory } from '../../../settings/executor-memory';
import { formatBytes, formatShare, plural } from '../../../format';
import { driversOwnErrors } from '../failures/driver-error';
import { knownFailureIn } from '../failures/known';
import { lostExecutors } from '../failures/executor-lost';
import {
  failureCauseOf,
  costOfFailures,
  failedTasks,
  type IFailedTask
} from '../failures/failed-tasks';
import type { Advice, IObservation, IRuleInput, Rule } from '../../rule';
import { asSizeSetting, Tuning } from '../../tuning';

const DRIVER_MEMORY = 'spark.driver.memory';
/** Twice Spark's default of 1g is seldom enough, and each try costs a restart. */
const LEAST_RAISED_DRIVER_HEAP = 4 * 2 ** 30;
const OVERHEAD = 'spark.executor.memoryOverhead';

/** A smaller cache is not reported, however full the memory is. */
const CACHE_FLOOR_BYTES = 100e6;

/** A heap or a container ran out, or cached data has filled the memory. */
export const memoryPressure: Rule = input => {
  const failed = failedTasks(input.attempts);
  const lost = lostExecutors(input);
  const ofDriver = fullDriverHeap(input, failed);
  const ranOut = (['heap', 'container'] as const).flatMap(cause => {
    // In local mode the tasks run in the driver, whose heap is then reported once.
    const tasks = failed.filter(
      task => task.cause === cause && !(ofDriver.length && task.executorId === 'driver')
    );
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
  return [...ofDriver, ...ranOut, ...(input.isWhole ? fullCache(input) : [])];
};

function fullDriverHeap(input: IRuleInput, failed: readonly IFailedTask[]): IObservation[] {
  const error = driversOwnErrors(input).find(
    ({ text }) =>
      failureCauseOf(text) === 'heap' &&
      !/Lost task|ExecutorLost/.test(text) &&
      !knownFailureIn(text)
  );
  if (!error) {
    return [];
  }
  const tuning = new Tuning(input);
  const heap = tuning.bytes(DRIVER_MEMORY, 'm');
  const task = failed.find(each => each.cause === 'heap' && each.executorId === 'driver');
  // A task that fills the heap ends a local JVM, often before the task's failure can be read.
  const mayBeTask = task ?? (tuning.heapKey === DRIVER_MEMORY && /status 52\b/.test(error.text));
  const lead = mayBeTask
    ? 'In local mode, that heap holds the tasks as well as the results. Use smaller partitions'
    : 'That heap holds all that collect() and toPandas() fetch. Fetch fewer rows';
  const larger = asSizeSetting(Math.max(2 * heap, LEAST_RAISED_DRIVER_HEAP));
  return [
    {
      severity: 'error',
      message: `The driver ran out of its ${formatBytes(heap)} of heap.`,
      ...tuning.advise(`${lead}, or give the driver more`, { [DRIVER_MEMORY]: larger }, `${lead}.`),
      stageId: task?.attempt.record.stageId,
      executorId: 'driver',
      sqlId: error.sqlId
    }
  ];
}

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

import { formatDuration, formatShare } from '../../../format';
import { columnOf, duration, rowsOf } from '../../../scope/tasks';
import { median } from '../../../statistics';
import { ruleForEachStage } from '../../rule';
import { wallClockMs, slotsDuring, stageTotal } from '../../stage-facts';

const FLOOR_MS = 2000;
/** Every task takes some milliseconds to deserialize, so less than this is normal. */
const TASK_FLOOR_MS = 50;

/** Deserializing a task, or serializing its result, takes much of the task's time. */
export const serialization = ruleForEachStage((attempt, input) => {
  const { tasks, record } = attempt;
  if (stageTotal(attempt, 'executorDeserializeTime', 'resultSerializationTime') < FLOOR_MS) {
    return undefined;
  }
  // The first wave of tasks also loads classes, which counts as deserializing. So this goes by the
  // median task, and only once there have been three waves.
  const rows = rowsOf(tasks, 'SUCCESS');
  const [unpackMs = 0, packMs = 0, wholeMs = 0] = [
    columnOf('executorDeserializeTime'),
    columnOf('resultSerializationTime'),
    duration
  ].map(of => median(rows.map(row => of(tasks, row))));
  const ms = unpackMs + packMs;
  const allTasksMs = ms * record.numCompleteTasks;
  if (
    rows.length < 3 * slotsDuring(attempt, input) ||
    ms < TASK_FLOOR_MS ||
    allTasksMs < FLOOR_MS ||
    100 * ms <= input.thresholds.serializationPercent * wholeMs
  ) {
    return undefined;
  }
  return {
    message:
      `The median task of stage ${record.stageId} spends ${formatDuration(ms)}, ${formatShare(ms / wholeMs)} ` +
      `of its time, ${unpackMs > packMs ? 'unpacking its code' : 'packing its result'}.`,
    advice:
      unpackMs > packMs
        ? 'The code carries something large, such as a long list, a model or a long lineage. Put it in a broadcast variable or a table to join, or checkpoint().'
        : 'Return less to the driver: aggregate on the executors, or write the rows out.',
    stageId: record.stageId,
    stages: [attempt],
    cause: String(unpackMs > packMs),
    lostMs: wallClockMs(allTasksMs, attempt, input),
    costIs: 'estimated'
  };
});

import { formatBytes, formatCount, formatDuration, plural } from '../../../format';
import { bytesReadBy } from '../../../scope/input-bytes';
import { columnOf, duration, rowsOf } from '../../../scope/tasks';
import { fragmentOf } from '../../../plan/fragments';
import { median } from '../../../statistics';
import { ruleForEachStage } from '../../rule';
import {
  fittingPartitions,
  wallClockMs,
  placeOf,
  queryOf,
  rowsReadBy,
  stageDuration
} from '../../stage-facts';
import { SQL_KEYS, Tuning } from '../../tuning';

/** A task that ends sooner than this spends much of its time on scheduling and starting. */
const TINY_MS = 50;
const FLOOR_MS = 1000;

/** A task with fewer rows than this counts as almost empty. */
const FEW_ROWS = 1000;
/** Fewer partitions are advised only if they would be this many times fewer. */
const FACTOR = 10;
/** This many tasks are enough for a median. */
const SAMPLE = 2000;

const runTime = columnOf('executorRunTime');

/** Starting the tasks takes longer than their work. */
export const tooManyPartitions = ruleForEachStage((attempt, input) => {
  const { record, tasks } = attempt;
  const { stageId, numTasks, numCompleteTasks } = record;
  if (
    numTasks < input.thresholds.manyPartitionsFloor ||
    stageDuration(attempt, input) < FLOOR_MS ||
    2 * numCompleteTasks < numTasks
  ) {
    return undefined;
  }
  const all = rowsOf(tasks, 'SUCCESS');
  const rows = all.filter((_, place) => place % Math.ceil(all.length / SAMPLE) === 0);
  const computeMs = median(rows.map(row => runTime(tasks, row)));
  const overheadMs = median(rows.map(row => duration(tasks, row) - runTime(tasks, row)));
  const fitting = fittingPartitions(attempt, input);
  const isWasteful = overheadMs > computeMs || computeMs + overheadMs < TINY_MS;
  if (!rows.length || !isWasteful || numTasks < FACTOR * fitting) {
    return undefined;
  }
  const query = queryOf(attempt, input);
  const tuning = new Tuning(input, query);
  const lostMs = wallClockMs(
    // In a task with almost no rows, the run time is overhead too.
    (overheadMs + (rowsReadBy(attempt) < FEW_ROWS * numTasks ? computeMs : 0)) *
      (numCompleteTasks - fitting),
    attempt,
    input
  );
  const bytes = bytesReadBy(input.application, record);
  const size = bytes ? ` for ${formatBytes(bytes)}` : '';
  const about = `About ${formatCount(fitting)} would fit the data and the cores`;
  return {
    message:
      `Stage ${stageId} has ${plural(numTasks, 'task')}${size}. The median one computes for ` +
      `${formatDuration(computeMs)}, and takes ${formatDuration(overheadMs)} to schedule and ` +
      'start.',
    ...tuning.advise(
      about,
      tuning.setsTasksOf(record) ? { [SQL_KEYS.partitions]: fitting } : {},
      `${about}. Ask for that many where the data is made or shuffled, or use coalesce(${fitting}).`
    ),
    ...placeOf(attempt, input),
    blames: { operator: fragmentOf(input.application, attempt)?.sources[0] },
    stages: [attempt],
    cause: `${numTasks} ${tuning.setsTasksOf(record)}`,
    lostMs,
    costIs: 'estimated'
  };
});

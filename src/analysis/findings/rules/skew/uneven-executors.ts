import { formatCount, plural } from '../../../format';
import { duration, groupRows, sumOverTasks } from '../../../scope/tasks';
import { sum } from '../../../statistics';
import { ruleForEachStage } from '../../rule';
import {
  ranAlone,
  sampleScaleOf,
  slotsDuring,
  stageDuration,
  workersDuring
} from '../../stage-facts';
import { Tuning } from '../../tuning';

/** The busiest executor must have run this many times as many tasks for each core as the others. */
const FACTOR = 3;

/** Tasks queued for one executor while the others had nothing to do. */
export const unevenExecutors = ruleForEachStage((attempt, input) => {
  const { tasks, record } = attempt;
  const floor = input.thresholds.unevenExecutorsFloorSeconds * 1000;
  const workers = stageDuration(attempt, input) > floor ? workersDuring(attempt, input) : [];
  if (workers.length < 2) {
    return undefined;
  }
  const groups = groupRows(tasks, 'executorId');
  const countOf = (id: string): number => groups.get(id)?.length ?? 0;
  const [busiest, ...others] = workers.toSorted(
    (a, b) => countOf(b.id) / b.maxTasks - countOf(a.id) / a.maxTasks
  );
  if (!busiest) {
    return undefined;
  }
  const waves = countOf(busiest.id) / busiest.maxTasks;
  const theirWaves = sum(others, each => countOf(each.id)) / sum(others, each => each.maxTasks);
  const taskMs = sum([...groups.values()], rows => sumOverTasks(tasks, rows, duration));
  const ownMs = sumOverTasks(tasks, groups.get(busiest.id) ?? [], duration) / busiest.maxTasks;
  const lostMs = Math.round(
    sampleScaleOf(attempt) * (ownMs - taskMs / slotsDuring(attempt, input))
  );
  if (waves <= FACTOR * Math.max(theirWaves, 1) || lostMs < floor || !ranAlone(attempt, input)) {
    return undefined;
  }
  const spread = 'Spread the data that it holds with repartition() before caching it.';
  return {
    message:
      `Executor ${busiest.id} ran ${formatCount(countOf(busiest.id))} of the ` +
      `${plural(tasks.size, attempt.hasEveryTask ? 'task' : 'sampled task')} of stage ${record.stageId}, while ` +
      `${others.length === 1 ? 'the other' : `the other ${others.length}`} mostly waited.`,
    ...new Tuning(input).advise(
      'Tasks wait for the executor that has their data. Let them run anywhere',
      /^0\D*$/.test(input.settings['spark.locality.wait'] ?? '')
        ? {}
        : { 'spark.locality.wait': '0s' },
      spread
    ),
    stageId: record.stageId,
    executorId: busiest.id,
    stages: [attempt],
    cause: busiest.id,
    lostMs,
    costIs: 'estimated'
  };
});

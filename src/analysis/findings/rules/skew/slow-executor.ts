import type { StageAttempt } from '../../../../model/application/stage-attempt';
import { COLUMN } from '../../../../model/application/task-table';
import { formatDuration, plural } from '../../../format';
import { bytesRead, groupRows } from '../../../scope/tasks';
import { highest, lowest, median } from '../../../statistics';
import { ruleForEachStage, type IRuleInput } from '../../rule';
import { wallClockMs, sampleScaleOf, stageSpan, stageDuration } from '../../stage-facts';
import { Tuning } from '../../tuning';

/** Tasks count as equal in size if they are at most this many times as large as the others. */
const EQUAL_SIZE_FACTOR = 1.5;

interface ISlowExecutor {
  id: string;
  count: number;
  ms: number;
  usualMs: number;
}

/** Tasks of equal size are slow on one executor, and not on the others. */
export const slowExecutor = ruleForEachStage((attempt, input) => {
  const [worst, ...others] = slowExecutorsIn(attempt, input);
  if (!worst) {
    return undefined;
  }
  const { stageId } = attempt.record;
  const { id, count, ms, usualMs } = worst;
  const lostMs = Math.max(
    wallClockMs(sampleScaleOf(attempt) * count * (ms - usualMs), attempt, input),
    0
  );
  const address = input.application.executors?.find(each => each.id === id)?.hostPort;
  const check = `Look for other load or a bad disk on ${address?.replace(/:\d+$/, '') ?? 'its host'}`;
  return {
    message:
      `In stage ${stageId}, tasks of equal size took ${formatDuration(ms)} on executor ${id} and ` +
      `${formatDuration(usualMs)} elsewhere.` +
      (others.length ? ` It is as slow on ${plural(others.length, 'other executor')}.` : ''),
    ...new Tuning(input).advise(
      `${check}. Spark can run slow tasks again on another`,
      { 'spark.speculation': true },
      `${check}, or have the cluster leave it out.`
    ),
    stageId,
    executorId: id,
    stages: [attempt],
    cause: id,
    lostMs,
    costIs: 'estimated'
  };
});

/** The executors that are slow in a stage, the slowest first. */
export function slowExecutorsIn(attempt: StageAttempt, input: IRuleInput): ISlowExecutor[] {
  const { slowExecutorFloorSeconds, timeSkewFactor, timeSkewFloorSeconds } = input.thresholds;
  const { tasks } = attempt;
  if (stageDuration(attempt, input) < slowExecutorFloorSeconds * 1000) {
    return [];
  }
  const byExecutor = groupRows(tasks, 'executorId');
  if (byExecutor.size < 2) {
    return [];
  }
  const [, end] = stageSpan(attempt, input);
  const launch = (row: number): number => tasks.value(row, COLUMN.launchTime);
  const msOf = (row: number): number =>
    tasks.status(row) === 'RUNNING' ? end - launch(row) : tasks.value(row, COLUMN.duration);
  // Deserializing is left out, since a new executor fetches the application's jars during that
  // time.
  const workMsOf = (row: number): number =>
    msOf(row) - tasks.value(row, COLUMN.executorDeserializeTime);
  const groups = [...byExecutor].map(([id, all]) => {
    const rows = all.filter(row => ['SUCCESS', 'RUNNING'].includes(tasks.status(row)));
    const done = rows.filter(row => tasks.status(row) === 'SUCCESS');
    const bytes = median(done.map(row => bytesRead(tasks, row)));
    return { id, rows, done, bytes, ms: median(done.map(msOf)) };
  });
  const settled = groups.filter(each => each.done.length >= 2).sort((a, b) => a.ms - b.ms);
  const usual = settled[Math.floor((settled.length - 1) / 2)];
  const slow = groups.flatMap(({ id, rows, done, bytes }) => {
    // An executor's first tasks lose a second or two to warming up. Judge it by its later tasks, or
    // else against a higher floor.
    const firstEnd = lowest(done, row => launch(row) + msOf(row));
    const later = done.filter(row => launch(row) >= firstEnd - 50);
    const ms = median((later.length >= 2 ? later : rows).map(workMsOf));
    const floor = 1000 * (later.length >= 2 ? slowExecutorFloorSeconds : timeSkewFloorSeconds);
    const isSlow =
      usual && rows.length >= 2 && ms > timeSkewFactor * usual.ms && ms - usual.ms > floor;
    const isEqual =
      Math.max(
        bytes,
        highest(later.length ? [] : rows, row => bytesRead(tasks, row))
      ) <=
      EQUAL_SIZE_FACTOR * (usual?.bytes ?? 0);
    return isSlow && isEqual ? [{ id, count: rows.length, ms, usualMs: usual.ms }] : [];
  });
  return slow.sort((a, b) => b.ms - a.ms);
}

import type { StageAttempt } from '../../../../model/application/stage-attempt';
import { formatCount, formatShare } from '../../../format';
import { fragmentOf } from '../../../plan/fragments';
import { sum } from '../../../statistics';
import { type Advice, ruleForEachStage, type IRuleInput } from '../../rule';
import { wallClockMs, stageTotal } from '../../stage-facts';
import { asSizeSetting, Tuning } from '../../tuning';

/** Less garbage collection than this is not reported, in task time or in wall-clock time. */
const FLOOR_MS = 2000;
/**
 * This many broadcast joins can fill the heap, since each table takes whole pages of memory however
 * few rows it has.
 */
const MANY_BROADCASTS = 20;
const FEWER_JOINS =
  'If a loop joins one column at a time, compute them all in one groupBy().agg() or pivot(), and join once.';

/** The JVM spends much of the tasks' time collecting garbage. */
export const gcPressure = ruleForEachStage((attempt, input) => {
  const { stageId, executorRunTime, numTasks, status } = attempt.record;
  const gcMs = stageTotal(attempt, 'jvmGcTime');
  const share = gcMs / executorRunTime;
  // A running task reports its GC time at once, but its run time only when it ends. So the share is
  // too high until most tasks have ended.
  const isKnown =
    attempt.hasEnded || attempt.donePartitions >= Math.max(numTasks / 2, 4 * attempt.running);
  if (
    gcMs < FLOOR_MS ||
    !isKnown ||
    status === 'FAILED' ||
    !(100 * share > input.thresholds.gcPercent && share < Infinity)
  ) {
    return undefined;
  }
  const lostMs = wallClockMs(gcMs, attempt, input);
  const operators = fragmentOf(input.application, attempt)?.operators ?? [];
  const broadcasts = operators.filter(each => /Broadcast\w+Join/.test(each.name)).length;
  const isFromJoins = broadcasts >= MANY_BROADCASTS;
  return lostMs < FLOOR_MS
    ? undefined
    : {
        message:
          `Stage ${stageId} spent ${formatShare(Math.min(share, 1))} of its task time collecting garbage.` +
          (isFromJoins
            ? ` It holds the tables of ${formatCount(broadcasts)} broadcast joins at once.`
            : ''),
        ...(isFromJoins
          ? { advice: FEWER_JOINS, causedBy: 'slow-planning' }
          : adviseLargerHeap(input)),
        stageId,
        stages: [attempt],
        cause: isFromJoins ? 'joins' : 'heap',
        lostMs,
        costIs: 'estimated'
      };
});

/** The time that these stages lost to holding the tables of many broadcast joins. */
export function broadcastsGcMs(attempts: StageAttempt[], input: IRuleInput): number {
  const observations = gcPressure({ ...input, attempts });
  return sum(observations, each => (each.causedBy ? (each.lostMs ?? 0) : 0));
}

function adviseLargerHeap(input: IRuleInput): Advice {
  const tuning = new Tuning(input);
  const fewer = 'Cache less, or make fewer objects';
  return tuning.advise(
    `${fewer}, or give the heap more room`,
    { [tuning.heapKey]: asSizeSetting(2 * tuning.bytes(tuning.heapKey, 'm')) },
    `${fewer}.`
  );
}

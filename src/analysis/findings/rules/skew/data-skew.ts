import type { StageAttempt } from '../../../../model/application/stage-attempt';
import { readOf, SCAN } from '../../../inputs-and-outputs';
import { formatBytes, formatRows } from '../../../format';
import { isInputCounted } from '../../../scope/input-bytes';
import { keyExpressions, keysOf } from '../../../plan/columns';
import { fragmentOf, type IFragment, isSort } from '../../../plan/fragments';
import {
  downstream,
  type IOperator,
  rowsOut,
  SHUFFLE,
  SHUFFLE_JOIN,
  WINDOW
} from '../../../plan/operators';
import { describeOperator, listed, quoted } from '../../../plan/wording';
import { mergedSpreadOf, PARTITION_SIZE } from './merged-skew';
import { type Advice, ruleForEachStage, type IRuleInput } from '../../rule';
import {
  describeWait,
  type IMeasuredTask,
  type IStageSpread,
  spreadOf,
  timeLost
} from './task-spread';
import { placeOf, queryOf, slotsDuring, taskMsOf, stageDuration } from '../../stage-facts';
import { SQL_KEYS, Tuning } from '../../tuning';

/**
 * If less time was lost, the large task ended with the others, and the message must not say that
 * the stage waited for it.
 */
const WAITED_MS = 1000;
const SKEW_JOIN = 'spark.sql.adaptive.skewJoin';

/** Some tasks read far more than the others. */
export const dataSkew = ruleForEachStage((attempt, input) => {
  const plain = spreadOf(attempt, input);
  const spread = plain?.skewed.some(task => task.isLarge) ? plain : mergedSpreadOf(attempt, input);
  const large = spread?.skewed.filter(task => task.isLarge).sort((a, b) => b.size - a.size) ?? [];
  const [worst] = large;
  if (!spread || !worst) {
    return undefined;
  }
  const { stageId } = attempt.record;
  const lostMs = Math.min(
    timeLost(spread, task => task.isLarge),
    mostToGain(attempt, input)
  );
  const isShuffled = worst.shuffleReadBytes > worst.inputBytes;
  const hasWaited = lostMs >= WAITED_MS;
  // Uneven input that lost no time is normal: files and row groups differ in size, and a filter
  // skips some of them.
  if (!hasWaited && (!isShuffled || spread !== plain)) {
    return undefined;
  }
  const fragment = fragmentOf(input.application, attempt);
  const exchange = isShuffled ? skewedShuffle(fragment) : undefined;
  const keys = exchange ? keysOf(exchange) : [];
  const sentences = [
    (hasWaited ? describeWait(spread, large) : `Stage ${stageId} has uneven partitions.`) +
      describeOperator(fragment),
    keys.length > 0 && `A few values of ${listed(keys)} hold most of its rows.`,
    describeSizes(worst, spread, spread !== plain, input),
    !hasWaited && (worst.isRunning ? 'No time lost so far.' : 'Little time was lost.')
  ];
  return {
    message: sentences.filter(Boolean).join(' '),
    ...(isShuffled
      ? adviceForKeys(exchange, fragment, spread, worst, input)
      : adviceForFiles(fragment)),
    ...placeOf(attempt, input),
    taskId: worst.taskId,
    executorId: worst.executorId,
    blames: { operator: exchange ?? fragment?.sources.find(each => SCAN.test(each.name)) },
    keyed: exchange,
    stages: [attempt],
    cause: keys.join() || (fragment && describeOperator(fragment)) || undefined,
    lostMs,
    costIs: hasWaited ? (large.some(task => task.isRunning) ? 'growing' : 'measured') : undefined
  };
});

/**
 * The most that removing the skew could save. The large task's rows must still be processed, at
 * best by all cores together.
 */
function mostToGain(attempt: StageAttempt, input: IRuleInput): number {
  const evenMs = taskMsOf([attempt]) / slotsDuring(attempt, input);
  return attempt.hasEnded ? Math.max(stageDuration(attempt, input) - evenMs, 0) : Infinity;
}

function describeSizes(
  worst: IMeasuredTask,
  spread: IStageSpread,
  isMerged: boolean,
  input: IRuleInput
): string {
  const isInBytes = isInputCounted(input.application, spread.attempt.record);
  const format = isInBytes ? formatBytes : (rows: number): string => `${formatRows(rows)} rows`;
  const usual = isMerged ? 'before Spark merged them, the mean partition had' : 'the median is';
  return `Task ${worst.taskId} ${worst.isRunning ? 'has read' : 'read'} ${format(worst.size)}; ${usual} ${format(spread.usualSize)}.`;
}

/**
 * The shuffle that brought the skewed rows. A join reads two: take the one whose largest partition
 * has the greater share of its bytes, or else the one with more rows.
 */
export function skewedShuffle(fragment: IFragment | undefined): IOperator | undefined {
  const shuffles = fragment?.sources.filter(each => SHUFFLE.test(each.name)) ?? [];
  const shareOf = ({ parent }: IOperator): number =>
    (parent?.largest(PARTITION_SIZE) ?? 0) / (parent?.metric(PARTITION_SIZE) || 1);
  return shuffles.sort(
    (a, b) => shareOf(b) - shareOf(a) || (rowsOut(b) ?? 0) - (rowsOut(a) ?? 0)
  )[0];
}

function adviceForFiles(fragment: IFragment | undefined): Advice {
  const formats =
    fragment?.sources.flatMap(each => (SCAN.test(each.name) && readOf(each).format) || []) ?? [];
  if (formats.includes('jdbc')) {
    return {
      advice:
        'One range of partitionColumn holds most rows. Set lowerBound and upperBound to its real ends, or split by a more even column.'
    };
  }
  if (formats.some(format => /parquet|orc/.test(format))) {
    return {
      advice:
        'One file or row group holds far more than the others. Write the table again in even files, with repartition() before the write.'
    };
  }
  return {
    advice: formats.length
      ? 'One file is far larger than the others, and Spark cannot split it. Store it as several files.'
      : 'One partition of the input is far larger than the others. Call repartition() right after reading, before the costly steps.'
  };
}

function adviceForKeys(
  exchange: IOperator | undefined,
  fragment: IFragment | undefined,
  spread: IStageSpread,
  worst: IMeasuredTask,
  input: IRuleInput
): Advice {
  const keys = exchange ? keysOf(exchange) : [];
  const key = listed(keys) || 'the key';
  const readers = exchange
    ? downstream(exchange).filter(each => fragment?.operators.includes(each))
    : [];
  const reader = readers.find(
    each => SHUFFLE_JOIN.test(each.name) || WINDOW.test(each.name) || /Agg|Groups/.test(each.name)
  );
  const find = keys.length ? `groupBy(${quoted(keys)}).count() shows which. ` : '';
  if (reader && SHUFFLE_JOIN.test(reader.name)) {
    return adviceForJoin(reader, readers, key, spread, worst, input);
  }
  if (reader && WINDOW.test(reader.name)) {
    return {
      advice: `${find}A window keeps each value in one task. Filter out a value that stands for "none", or add a column to partitionBy() if the meaning allows.`
    };
  }
  if (exchange && isSort(exchange)) {
    return {
      advice: `A sort keeps equal values in one task. Add a column with many values after ${key} in orderBy().`
    };
  }
  if (exchange?.summary.includes('REPARTITION') && !reader) {
    return {
      advice: `repartition() keeps each value in one task. Remove it if no later step needs that, or add a column with many values to it.`
    };
  }
  return {
    advice: `${find}All rows of one value go to one task. Filter out a value that stands for "none", or add a random salt to the key and combine the parts afterwards.`
  };
}

function adviceForJoin(
  join: IOperator,
  readers: IOperator[],
  key: string,
  spread: IStageSpread,
  worst: IMeasuredTask,
  input: IRuleInput
): Advice {
  if (join.name.includes('skew=true')) {
    return {
      advice:
        'Spark has split the large partitions, but no finer than the tasks that wrote them. ' +
        'Give the stage before more partitions, or add a salt to the frequent keys.'
    };
  }
  const side = Number(join.inputs[1] !== undefined && readers.includes(join.inputs[1]));
  // Spark drops null keys before the shuffle, except on a side whose every row is kept.
  const keepsNulls = new RegExp(`FullOuter|${side ? 'RightOuter' : 'Left(?:Outer|Anti)'}`).test(
    join.summary
  );
  if (keepsNulls && keyExpressions(join, side).length > 0) {
    return {
      advice:
        `In an outer join that is most often null, which matches nothing. Join only the rows where ${key} is not null, and add the others back with unionByName(…, allowMissingColumns=True). ` +
        'Set any other frequent value apart in the same way, and join it with broadcast().'
    };
  }
  // Spark's limits apply to each side of the join, while the task's bytes cover both sides.
  const tuning = new Tuning(input, queryOf(spread.attempt, input));
  const factor = `${SKEW_JOIN}.skewedPartitionFactor`;
  const wanted = {
    [SQL_KEYS.adaptive]: true,
    [`${SKEW_JOIN}.enabled`]: true,
    ...tuning.atMost(`${SKEW_JOIN}.skewedPartitionThresholdInBytes`, worst.size / 3),
    ...tuning.atMost(
      SQL_KEYS.advisorySize,
      Math.max(Math.min(spread.usualSize, worst.size / 4), worst.size / 16)
    ),
    ...(worst.size < 1.5 * Number(tuning.get(factor)) * spread.usualSize && { [factor]: 2 })
  };
  const lead = 'Let Spark split their partitions';
  const byHand = `Set the frequent values of ${key} apart, and join those rows with broadcast().`;
  const advice = tuning.advise(lead, wanted, byHand);
  // If all of those are set already, force the split: Spark does not split partitions by itself
  // when a later step would then need a new shuffle.
  return advice.changes
    ? advice
    : tuning.advise(lead, { 'spark.sql.adaptive.forceOptimizeSkewedJoin': true }, byHand);
}

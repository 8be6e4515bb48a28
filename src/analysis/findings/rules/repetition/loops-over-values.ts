/**
 * A loop runs one query again and again with a different value in its filter, and every turn reads
 * the same files.
 */

import type { StageAttempt } from '../../../../model/application/stage-attempt';
import { readOf, SCAN } from '../../../inputs-and-outputs';
import { plural } from '../../../format';
import { columnsIn, conjunctsOf, withoutColumnIds } from '../../../plan/columns';
import { type IFragment, stageFragments } from '../../../plan/fragments';
import { onlyPassesRowsOn, fingerprintOf } from '../../../plan/fingerprint';
import {
  ANY_WRITE,
  FILTER,
  type IOperator,
  operatorsOf,
  rowsOut,
  sqlIdOf
} from '../../../plan/operators';
import { sourceName } from '../../../plan/wording';
import { groupBy, lowest, sum } from '../../../statistics';
import type { IAction } from '../../../time/actions';
import { overlap } from '../../../time/spans';
import { MIN_REPEATED_SHARE } from './cache-cost';
import { LONGEST_PAUSE_MS, WRITE_ONCE_ADVICE } from './many-small-jobs';
import { actionsThatCouldShareCache } from './repeated-plans';
import { estimatedCost, type IObservation, type IRuleInput, type Rule } from '../../rule';
import { accountedMs } from '../../stage-facts';

const MIN_TURNS = 3;

export const loopsOverValues: Rule = input =>
  [
    ...groupBy(actionsThatCouldShareCache(input), action => shapeOf(action) ?? action).values()
  ].flatMap(turns => (turns.length >= MIN_TURNS && observe(turns, input)) || []);

/**
 * A key that is equal for two actions if they differ only in their filters' values and in where
 * they write.
 */
function shapeOf({ queries, title }: IAction): string | undefined {
  const steps = queries.flatMap(operatorsOf).filter(each => !onlyPassesRowsOn(each));
  const describe = (step: IOperator): unknown => {
    if (SCAN.test(step.name)) {
      return [fingerprintOf(step), rowsOut(step)];
    }
    return FILTER.test(step.name)
      ? [conjunctsOf(step.summary).length, columnsIn([step.summary], step)]
      : [step.name, ANY_WRITE.test(step.name) || withoutColumnIds(step.summary)];
  };
  return steps.some(each => SCAN.test(each.name)) ? [title, steps.map(describe)].join() : undefined;
}

function observe(turns: IAction[], input: IRuleInput): IObservation | undefined {
  const { application, timeline } = input;
  const readings = turns.map(({ queries }) =>
    queries
      .flatMap(query => [...stageFragments(application, query)])
      .filter(([, { sources }]) => sources.every(each => SCAN.test(each.name)))
  );
  const readingsByFingerprint = groupBy(readings.flat(), ([, { top }]) => fingerprintOf(top));
  const isCommon = ({ top }: IFragment): boolean =>
    (readingsByFingerprint.get(fingerprintOf(top))?.length ?? 0) >= turns.length;
  // A long pause between turns suggests notebook cells that were run one by one, and not a loop.
  const hasPause = turns.some(
    ({ start }, place) =>
      overlap(timeline.spans.other, [[turns[place - 1]?.end ?? start, start]]) > LONGEST_PAUSE_MS
  );
  const [scan] = readings[0]?.find(([, fragment]) => !isCommon(fragment))?.[1].sources ?? [];
  if (!scan || hasPause) {
    return undefined;
  }
  const needlessMs = ([stage, fragment]: [StageAttempt, IFragment]): number =>
    accountedMs([stage], input) * (isCommon(fragment) ? 1 : droppedShareOf(fragment));
  const lostMs = (turns.length - 1) * lowest(readings, own => sum(own, needlessMs));
  if (lostMs < MIN_REPEATED_SHARE * sum(turns, ({ start, end }) => end - start)) {
    return undefined;
  }
  const stages = readings.slice(1).flatMap(own => own.map(([stage]) => stage));
  const name = sourceName(readOf(scan)) ?? 'a table';
  return {
    message: `One query ran ${plural(turns.length, 'time')} with other values in its filter, and scanned all of ${name} each time.`,
    advice: turns.some(turn => turn.writtenAt)
      ? WRITE_ONCE_ADVICE
      : 'Unless each depends on the last, compute the results in one query: groupBy() what the filter tests, in place of the loop.',
    stageId: stages[0]?.record.stageId,
    sqlId: sqlIdOf(turns[1]?.queries[0]),
    stages,
    blames: { jobs: turns.flatMap(turn => turn.jobs) },
    cause: `loop ${name}`,
    causedBy: 'repeated-work',
    ...estimatedCost(lostMs, input)
  };
}

/** The share of the scanned rows that the fragment's filters drop. */
function droppedShareOf({ operators, sources }: IFragment): number {
  const scanned = sum(sources, each => rowsOut(each) ?? 0);
  const filters = operators.filter(each => FILTER.test(each.name));
  return scanned && Math.max(1 - lowest(filters, each => rowsOut(each) ?? Infinity) / scanned, 0);
}

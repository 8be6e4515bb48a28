import { type IRecordedQuery, isPartial } from '../../../../model/application/query';
import { SCAN } from '../../../inputs-and-outputs';
import { formatDuration } from '../../../format';
import { itemsInBrackets } from '../../../plan/columns';
import { stagesRunning } from '../../../plan/fragments';
import { fingerprintOf } from '../../../plan/fingerprint';
import {
  AGGREGATE,
  CACHE_SCAN,
  downstream,
  type IOperator,
  operatorsOf,
  rowsOut,
  sqlIdOf,
  upstream
} from '../../../plan/operators';
import { ofTables } from '../../../plan/wording';
import { highest, sum } from '../../../statistics';
import type { IAction } from '../../../time/actions';
import { CACHING_MS_PER_VALUE, columnarScanMs, isLight, isLightOrColumnarScan } from './cache-cost';
import { estimatedCost, type IObservation, type IRuleInput, type Rule } from '../../rule';
import { accountedMs, placeOfActions, wallClockShare, taskMsOf } from '../../stage-facts';

/**
 * If costly steps run in the same stages as a cache, at most this share of the stages' time is put
 * down to filling the cache.
 */
const MAX_SHARE = 0.5;
const CHECKPOINT = /^(?:localC|c)heckpoint at /;

/** Filling a cache cost more than its later reads gave back. */
export const unusedCache: Rule = input => [...findCaches(input), ...findCheckpoints(input)];

const findCaches: Rule = input =>
  input.timeline.actions.flatMap((action, place, actions) =>
    action.queries.flatMap(query =>
      operatorsOf(query).flatMap(read => {
        const isFilling =
          CACHE_SCAN.test(read.name) &&
          !isPartial(query) &&
          !downstream(read).some(each => CACHE_SCAN.test(each.name)) &&
          upstream(read).some(each => each.inputs.length === 0 && each !== read && rowsOut(each));
        return (isFilling && observe(read, query, actions.slice(place), input)) || [];
      })
    )
  );

/**
 * Finds a checkpoint of rows that were only read from files. A checkpoint stores whole rows, which
 * are slower to read than the columns of those files.
 */
const findCheckpoints: Rule = input =>
  input.timeline.actions.flatMap(action => {
    const steps = CHECKPOINT.test(action.title) ? operatorsOf(action.queries[0]) : [];
    const [top] = steps;
    const scanned = sum(steps, each => (SCAN.test(each.name) && rowsOut(each)) || 0);
    if (!top || !steps.every(isCheapStep) || 2 * (rowsOut(top) ?? 0) < scanned) {
      return [];
    }
    const { sqlId, explains: stages } = placeOfActions([action], input);
    return {
      message: `The checkpoint${ofTables(top)} stores rows that were only read from files.`,
      advice:
        'Remove it, unless you are about to overwrite those files. Without it, Spark reads only the columns that each action needs.',
      stageId: stages[0]?.record.stageId,
      sqlId,
      stages,
      blames: 'action',
      cause: `checkpoint${ofTables(top)}`,
      ...estimatedCost(accountedMs(stages, input), input)
    };
  });

function isCheapStep(step: IOperator): boolean {
  return isLightOrColumnarScan(step) && !AGGREGATE.test(step.name);
}

function observe(
  read: IOperator,
  query: IRecordedQuery,
  actions: IAction[],
  input: IRuleInput
): IObservation | undefined {
  const steps = upstream(read).slice(1);
  const filling = stagesRunning(input.application, query, steps);
  // Without adaptive execution, the stage that reads a cache also fills it.
  const stages = filling.length ? filling : stagesRunning(input.application, query, [read]);
  const caches = upstream(read).filter(each => CACHE_SCAN.test(each.name));
  const isCheap = steps.every(isCheapStep);
  const scanMs = sum(steps, each => columnarScanMs(each) ?? 0);
  const estimatedMs = Math.min(
    sum(caches, valuesIn) * CACHING_MS_PER_VALUE,
    MAX_SHARE * taskMsOf(stages)
  );
  const laterWork = downstream(read).filter(each => !isLight(each));
  const sharesStageWithLaterWork = stagesRunning(input.application, query, laterWork).some(stage =>
    stages.includes(stage)
  );
  const cachingMs = isCheap && !sharesStageWithLaterWork ? taskMsOf(stages) - scanMs : estimatedMs;
  const recomputeMs = isCheap && sharesStageWithLaterWork ? scanMs : taskMsOf(stages) - cachingMs;
  // If one cache is built from another, every read of the outer cache shows the inner cache in its
  // plan. Only the first of those reads really reads it.
  const laterReads = readsOf(read, actions) - 1;
  const reads = highest(
    caches,
    cache => readsOf(cache, actions) - (cache === read ? 0 : laterReads)
  );
  // A cell that only counts a cache of costly steps is taken to fill it for later cells.
  const isForLater = !input.isWhole && !isCheap && reads === 1 && onlyCounts(read);
  const lostMs = wallClockShare(cachingMs - (reads - 1) * recomputeMs, stages, input);
  if (isForLater || lostMs <= 0) {
    return undefined;
  }
  const onClock = (ms: number): string => formatDuration(wallClockShare(ms, stages, input));
  const subject = caches.length > 1 ? `${caches.length} caches` : 'the cache';
  const times = reads === 1 ? 'once' : `at most ${reads} times`;
  return {
    message:
      `Filling ${subject}${ofTables(read)} added about ${onClock(cachingMs)}, and ${caches.length > 1 ? 'they were' : 'it was'} read ${times}${input.isWhole ? '' : ' so far'}. ` +
      `Computing the rows again takes about ${onClock(recomputeMs)}.`,
    advice:
      `Remove the cache(), persist() or CACHE TABLE, unless the rows will be read more than ${Math.ceil(cachingMs / Math.max(recomputeMs, 1))} more times.` +
      (isCheap ? ' Without it, Spark reads only the columns that each action needs.' : ''),
    stageId: stages[0]?.record.stageId,
    sqlId: sqlIdOf(query),
    stages,
    blames: { operator: read },
    cause: fingerprintOf(read),
    ...estimatedCost(lostMs, input)
  };
}

/**
 * How many times the actions may have read a cache. An action without a known plan, such as a short
 * query or an RDD job, counts as one read.
 */
function readsOf(cache: IOperator, actions: readonly IAction[]): number {
  const fingerprint = fingerprintOf(cache);
  return sum(actions, ({ queries, jobs }) => {
    const operators = queries.flatMap(operatorsOf);
    return operators.length
      ? operators.filter(each => CACHE_SCAN.test(each.name) && fingerprintOf(each) === fingerprint)
          .length
      : Number(jobs.length > 0);
  });
}

/**
 * The rows times the columns of a cache. It holds every column of its DataFrame, however few the
 * action needs.
 */
function valuesIn(cache: IOperator): number {
  const lists = upstream(cache)
    .slice(1)
    .map(each =>
      itemsInBrackets(each.name.endsWith('Project') ? each.summary : each.field('Output'))
    );
  const [filled] = cache.inputs;
  return ((filled && rowsOut(filled)) ?? 0) * (lists.find(list => list.length > 0)?.length ?? 1);
}

function onlyCounts(read: IOperator): boolean {
  return downstream(read).some(each =>
    each.summary.includes('keys=[], functions=[partial_count(1)]')
  );
}

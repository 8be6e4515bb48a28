import type { StageAttempt } from '../../../../model/application/stage-attempt';
import type { IDriverSpan } from '../../../../model/time-account';
import { formatCount, wholeSeconds } from '../../../format';
import { lengthOfList } from '../../../plan/columns';
import { stagesRunning } from '../../../plan/fragments';
import {
  computesForEachRow,
  type IOperator,
  operatorsOf,
  PROJECT,
  rowsIn
} from '../../../plan/operators';
import { groupBy, highest, sum } from '../../../statistics';
import type { IAction } from '../../../time/actions';
import { overlap, type Span, spansOf } from '../../../time/spans';
import { broadcastsGcMs } from '../memory/gc-pressure';
import {
  causeFloorMs,
  estimatedCost,
  highFloorMs,
  type IObservation,
  type IRuleInput,
  type Rule
} from '../../rule';
import { slowListing } from '../files/slow-listing';
import { accountedMs, placeOfActions, rowsReadBy, wallClockShare } from '../../stage-facts';

/** The advice for each way in which a plan can grow. */
const REMEDIES = {
  columns:
    'Each call analyses the whole plan again. Gather the columns in a dict, and add them in one withColumns({name: column, …}) or one select().',
  assignments:
    'Each assignment analyses the whole plan again. Gather the columns in a dict, and add them in one assign(**columns).',
  views:
    'Each view holds the plans of all those before it, and Spark analyses them again. Write the steps as one query.',
  branches:
    'Each branch is built and planned by itself, and a row is tested against them one by one. Put the pairs into a DataFrame with createDataFrame(), and join it.',
  renames:
    'Each call analyses the whole plan again. Make all the changes in one call: withColumnsRenamed({old: new, …}), drop(*names) or select().',
  unions:
    'Each union analyses all the parts before it again. Make the DataFrame in one call: createDataFrame() of all the rows, spark.read of all the paths, or one groupBy in place of a filter for each value.',
  joins:
    'Each join analyses all those before it again. Compute the columns in one groupBy().agg() or pivot(), or cut the plan every few steps with localCheckpoint().',
  values:
    'Each value goes to the JVM by itself, and becomes a part of the plan. Put the values into a DataFrame with createDataFrame(), and join it; how="semi" does what isin() does.',
  steps:
    'The plan grows with each step, and Spark analyses all of it again. Cut it every few steps with localCheckpoint().'
};

type Growth = keyof typeof REMEDIES;

/** The PySpark calls that make a plan longer, each with its key in `REMEDIES`. */
const CALLS: [RegExp, Growth][] = [
  [/^withColumn$/, 'columns'],
  [/^pandas\.(?:__setitem__|assign|insert)$/, 'assignments'],
  [/^create(?:OrReplace)?(?:Global)?TempView$/, 'views'],
  [/^(?:withColumnRenamed|drop|fillna|fill|replace|pandas\.rename)$/, 'renames'],
  [/^(?:union\w*|pandas\.(?:concat|append))$/, 'unions'],
  [/^(?:join|crossJoin|pandas\.(?:merge|join))$/, 'joins'],
  [/^functions\.(?:isin|lit|create_map)$/, 'values'],
  [/^(?:select|selectExpr|withColumns|filter|where|ml\.transform)$/, 'steps']
];

/** A plan counts as large once it has this many of any of these. */
const LARGE = { branches: 200, columns: 200, unions: 50, joins: 20, steps: 300 };
const MANY_VIEWS = 10;
/** The most task time that one row is taken to spend on one branch of a CASE. */
const MS_PER_BRANCH = 0.00004;
/** Those calls must take this share of all planning time. Otherwise the cause is something else. */
const MIN_SHARE = 0.25;

/** The driver spends its time on plans that a loop has made large. */
export const slowPlanning: Rule = input => {
  const byCalls = findInCalls(input);
  return [...(byCalls.length ? byCalls : findInPlans(input)), ...slowListing(input)];
};

const findInCalls: Rule = input => {
  const { driver = [], timeline } = input;
  const planningIn = (spans: IDriverSpan[]): number =>
    overlap(timeline.spans.planning, spansOf(spans));
  const calls = [...groupBy(driver, span => span.call ?? '')].flatMap(([call, spans]) => {
    const growth = CALLS.find(([form]) => form.test(call))?.[1];
    if (growth === 'views') {
      // A view's query is analysed in `spark.sql`. That call gets the blame only in a loop of
      // views.
      const queries = driver.filter(span => span.call === 'sql');
      return isChainOfViews(spans, input)
        ? { call: 'sql', growth, ms: planningIn([...spans, ...queries]) }
        : [];
    }
    return growth ? { call, growth, ms: planningIn(spans) } : [];
  });
  const [worst] = calls.toSorted((a, b) => b.ms - a.ms);
  const planningMs = timeline.time.parts.planning;
  const callsMs = sum(calls, each => each.ms);
  // One large `select` or `withColumns` is what we advise in place of a loop, so it has a higher
  // floor.
  const floor = worst?.growth === 'steps' ? highFloorMs(input) : causeFloorMs(input);
  if (!worst || callsMs < Math.max(floor, MIN_SHARE * planningMs)) {
    return [];
  }
  const large = timeline.actions.filter(largeSizeOf);
  const ordinary = spansOf(timeline.actions.filter(action => !large.includes(action)));
  const name =
    worst.call === 'pandas.__setitem__'
      ? 'assignments of columns'
      : `calls of ${worst.call.replace(/^\w+\./, '')}()`;
  const inTasks = costInTasks(large, input);
  return [
    {
      message: `The driver spent ${wholeSeconds(planningMs)} on plans, ${wholeSeconds(worst.ms)} of that in ${name}.${inTasks.words}`,
      advice: REMEDIES[worst.growth],
      blames: { spans: spansOf(driver.filter(span => span.call === worst.call)) },
      ...placeOfActions(large, input),
      ...estimatedCost(planningMs - overlap(timeline.spans.planning, ordinary) + inTasks.ms, input)
    }
  ];
};

/** Whether many views were created and few actions ran, which suggests views built on views. */
function isChainOfViews(spans: readonly IDriverSpan[], { timeline }: IRuleInput): boolean {
  const withJobs = timeline.actions.filter(action => action.jobs.length > 0);
  return spans.length >= Math.max(MANY_VIEWS, 2 * withJobs.length);
}

/**
 * Goes by the size of each plan, for when no calls are to blame: Spark Connect plans only when an
 * action runs, and a log records no calls.
 */
const findInPlans: Rule = input =>
  input.timeline.actions.flatMap((action, place, actions): IObservation[] => {
    const size = largeSizeOf(action);
    if (!size) {
      return [];
    }
    const { spans } = input.timeline;
    const since: Span[] = [[actions[place - 1]?.end ?? input.start, action.end]];
    const planningMs = overlap(spans.planning, since);
    const unknownMs = place > 0 || !input.isWhole ? overlap(spans.other, since) : 0;
    const floor = highFloorMs(input);
    const words = {
      advice: `If a loop built it: ${REMEDIES[size.growth].replace(/^./, first => first.toLowerCase())}`,
      cause: size.growth,
      blames: { loopOf: CALLS.find(([, growth]) => growth === size.growth)?.[0] ?? /./ },
      ...placeOfActions([action], input)
    };
    // The low floor below lets small costs add up: a loop can run an action in each turn, each with
    // a larger plan.
    const inTasks = costInTasks([action], input);
    if (planningMs >= floor / 10 && planningMs + inTasks.ms >= unknownMs) {
      const message = `The driver spent ${wholeSeconds(planningMs)} on a plan of ${size.words}.${inTasks.words}`;
      return [
        {
          message,
          ...words,
          ...estimatedCost(planningMs + inTasks.ms, input),
          floorMs: floor
        }
      ];
    }
    // Without the kernel's samples, the pause may have been the user's own code, so no cost is
    // claimed.
    const message = `A plan of ${size.words} came after ${wholeSeconds(planningMs + unknownMs)} in which Spark ran nothing.`;
    const isLoopLike = size.growth === 'columns' || size.growth === 'unions';
    return isLoopLike && planningMs + unknownMs >= floor
      ? [{ message, ...words, cause: undefined, severity: 'info' }]
      : [];
  });

/**
 * What large plans cost once they run. Each part of a union gets its own tasks, however few its
 * rows. Each broadcast join holds a table in the heap. Each row goes through a CASE branch by
 * branch.
 */
function costInTasks(
  actions: readonly IAction[],
  input: IRuleInput
): { ms: number; words: string } {
  const stages = placeOfActions(actions, input).explains;
  const isEmpty = (stage: StageAttempt): boolean =>
    stage.launched >= LARGE.unions && rowsReadBy(stage) < 100 * stage.launched;
  const gcMs = broadcastsGcMs(stages, input);
  const branchesMs = sum(
    actions.flatMap(action => action.queries),
    query =>
      sum(operatorsOf(query), operator => {
        const branches = branchesIn(operator);
        const own =
          branches < LARGE.branches ? [] : stagesRunning(input.application, query, [operator]);
        return (
          own.length && wallClockShare(rowsIn(operator) * branches * MS_PER_BRANCH, own, input)
        );
      })
  );
  const sentences = [
    gcMs > 0 &&
      ` The joins' tables filled the heap, and collecting garbage took ${wholeSeconds(gcMs)}.`,
    branchesMs >= 1000 && ` Testing the rows against them took about ${wholeSeconds(branchesMs)}.`
  ];
  return {
    ms: accountedMs(stages.filter(isEmpty), input) + gcMs + branchesMs,
    words: sentences.filter(Boolean).join('')
  };
}

/**
 * The number of branches in an operator's longest CASE, which is what a chain of `when` becomes.
 */
function branchesIn(operator: IOperator): number {
  const { summary } = operator;
  const cases = computesForEachRow(operator) ? summary.split('CASE WHEN ').slice(1) : [];
  return highest(cases, each => each.split(' WHEN ').length);
}

/**
 * The way in which an action's plan is large, such as "300 columns". Undefined for an ordinary
 * plan.
 */
function largeSizeOf({ queries }: IAction): { growth: Growth; words: string } | undefined {
  const operators = queries.flatMap(operatorsOf);
  const sizes: [keyof typeof LARGE, number, string][] = [
    ['branches', highest(operators, branchesIn), 'branches of when()'],
    [
      'unions',
      highest(operators, each => (each.name === 'Union' ? each.inputs.length : 0)),
      'parts in a union'
    ],
    ['joins', operators.filter(each => each.name.includes('Join')).length, 'joins'],
    [
      'columns',
      highest(operators, each => (PROJECT.test(each.name) ? lengthOfList(each.summary) : 0)),
      'columns'
    ],
    ['steps', operators.length, 'operators']
  ];
  const [growth, count, noun] = sizes.find(([name, size]) => size >= LARGE[name]) ?? [];
  return growth && { growth, words: `${formatCount(count ?? 0)} ${noun}` };
}

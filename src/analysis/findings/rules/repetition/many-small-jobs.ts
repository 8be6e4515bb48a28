import type { StageAttempt } from '../../../../model/application/stage-attempt';
import { SCAN } from '../../../data';
import { formatDuration, plural } from '../../../format';
import { fingerprintOf } from '../../../plan/fingerprint';
import { CACHE_SCAN, operatorsOf, rowsOut, sqlIdOf } from '../../../plan/operators';
import { groupBy, highest, median, sum } from '../../../statistics';
import type { IAction } from '../../../time/actions';
import { overlap, type Span, spansOf } from '../../../time/spans';
import { estimatedCost, type IObservation, type IRuleInput, type Rule } from '../../rule';
import { isHousekeeping, isWithinLibrary, slotsDuring, stageTotal } from '../../stage-facts';

const LONGEST_MS = 3000;
/** With a longer pause between two actions, they are not of one loop. */
export const LONGEST_PAUSE_MS = 3000;
const LONG_WAIT_MS = 100;
/** Of the cores' time during the loop. With more, the actions are real work. */
const MOST_COMPUTING = 0.5;
/** The jobs in which a reader looks for files and their schema. */
const READING = /^(?:load|parquet|orc|csv|json|table|sql)$/;
/** A union of this many parts was made in a loop. */
const MANY_PARTS = 10;
const FOR_MANY_COLUMNS = /\b(StringIndexer|Imputer|QuantileDiscretizer|OneHotEncoder)\b/;

export const WRITE_ONCE_ADVICE =
  'Write once, in one query. partitionBy() gives a folder for each value.';

interface ISmallAction extends IAction {
  stages: StageAttempt[];
  /** Whether a reader ran it, for a schema or a header. */
  isReading: boolean;
}

/** A loop runs action after action, and each is mostly the fixed cost of being one. */
export const manySmallJobs: Rule = input => {
  const { timeline, thresholds } = input;
  const least = thresholds.smallJobsFloor / 2;
  const loops: ISmallAction[][] = [[]];
  for (const action of timeline.actions.length < least ? [] : timeline.actions) {
    const small = asSmall(action, input);
    const pause: Span = [loops.at(-1)?.at(-1)?.end ?? action.start, action.start];
    if (overlap(timeline.spans.other, [pause]) > LONGEST_PAUSE_MS) {
      loops.push([]);
    }
    loops.at(-1)?.push(...(small ? [small] : []));
  }
  return loops
    .filter(loop => loop.length >= least)
    .map(loop => withoutOpeningOfTables(loop, input))
    .flatMap(loop => (loop.length >= least && observe(loop, input)) || []);
};

function asSmall(
  action: IAction,
  { application, driver = [] }: IRuleInput
): ISmallAction | undefined {
  const { jobs, start, end } = action;
  if (
    !jobs.length ||
    end - start > LONGEST_MS ||
    jobs.some(job => job.streamingBatch !== undefined)
  ) {
    return undefined;
  }
  const stages = [...new Set(jobs.flatMap(job => job.stageIds))]
    .flatMap(id => application.attempts(id))
    .filter(stage => stage.launched > 0);
  const isFitting = driver.some(
    ({ from, to, call }) => from <= start && start < to && call?.startsWith('ml.')
  );
  // A library's own loop is not the user's to rewrite.
  const isLibrarys =
    (isFitting || stages.some(isWithinLibrary)) && !FOR_MANY_COLUMNS.test(action.title);
  const isReading = action.queries.length
    ? action.title.startsWith('csv at ') && !action.writtenAt
    : READING.test(jobs[0]?.action ?? '');
  return isLibrarys || stages.some(isHousekeeping) ? undefined : { ...action, stages, isReading };
}

/** A cell that opens many tables is no loop to be rewritten. One that unites many files is. */
function withoutOpeningOfTables(loop: ISmallAction[], { queries }: IRuleInput): ISmallAction[] {
  const others = loop.filter(action => !action.isReading);
  const isUnited = (): boolean =>
    queries
      .flatMap(operatorsOf)
      .some(each => each.name === 'Union' && each.inputs.length >= MANY_PARTS);
  return others.length < loop.length && isUnited() ? loop : others;
}

function observe(all: ISmallAction[], input: IRuleInput): IObservation | undefined {
  const { spans } = input.timeline;
  // The cells of a notebook, run one after another, are no loop. A loop calls from the same places.
  const places = groupBy(all, action =>
    action.title.includes(' at ') ? action.title : action.title.replace(/\d+/g, '').slice(0, 20)
  );
  const actions = input.isWhole
    ? [...places.values()]
        .filter(group => group.length >= 8)
        .flat()
        .sort((a, b) => a.start - b.start)
    : all;
  const [first] = actions;
  const stages = actions.flatMap(action => action.stages);
  const byData = [...groupBy(actions, action => dataOf(action) ?? action).values()];
  // A loop over values reads the same data in each turn, and so costs much with half as many turns.
  const isRescanning = 4 * byData.length <= actions.length;
  if (!first || actions.length < input.thresholds.smallJobsFloor / (isRescanning ? 2 : 1)) {
    return undefined;
  }
  const whole: Span[] = [[first.start, highest(actions, action => action.end)]];
  const during = spansOf(actions);
  const sparkMs =
    overlap(spans.planning, whole) +
    sum([spans.tasks, spans.waiting, spans.commit, spans.transfer], each => overlap(each, during));
  // One query would still do this much.
  const workMs = sum(byData, group => highest(group, action => workMsOf(action, input)));
  if (workMs > MOST_COMPUTING * sparkMs) {
    return undefined;
  }
  const advice = adviceFor(actions);
  return {
    message:
      `${plural(actions.length, 'action')} ran one after another, and the median one took ${formatDuration(median(actions.map(each => each.end - each.start)))}. ` +
      (isRescanning
        ? 'Each was planned and started by itself, and read the same files again.'
        : `Their tasks computed for only ${formatDuration(workMs)} of the ${formatDuration(sparkMs)}; the rest went to planning and starting each.`),
    advice,
    sqlId: sqlIdOf(first.queries[0]),
    explains: stages,
    cause: advice,
    ...estimatedCost(sparkMs - workMs, input)
  };
}

/** Equal for two that read the same columns of the same files. Undefined where the plan does not tell. */
function dataOf({ queries }: IAction): string | undefined {
  const operators = queries.flatMap(operatorsOf);
  const scans = operators.filter(each => SCAN.test(each.name));
  const isOfFiles = scans.length > 0 && !operators.some(each => CACHE_SCAN.test(each.name));
  const reads = scans.map(scan => [fingerprintOf(scan), rowsOut(scan), scan.field('ReadSchema')]);
  return isOfFiles && scans.every(rowsOut) ? reads.join() : undefined;
}

/** On the clock. Python's work is not in a task's CPU time, so a long wait counts as work too. */
function workMsOf({ stages }: ISmallAction, input: IRuleInput): number {
  return sum(stages, stage => {
    const waitedMs = stage.record.executorRunTime - LONG_WAIT_MS * stage.record.numTasks;
    return (
      Math.max(stageTotal(stage, 'executorCpuTime') / 1e6, waitedMs) / slotsDuring(stage, input)
    );
  });
}

function adviceFor(actions: readonly ISmallAction[]): string {
  const areMost = (isSo: (action: ISmallAction) => boolean): boolean =>
    2 * actions.filter(isSo).length >= actions.length;
  if (areMost(action => action.isReading)) {
    return 'Each file is opened by itself, for its schema. Give spark.read all the paths in one call, as a list or a pattern; F.input_file_name() tells where a row came from.';
  }
  if (areMost(action => action.title.startsWith('approxQuantile at '))) {
    return 'Compute them in one query: give approxQuantile() the list of all the columns.';
  }
  const estimators = actions.flatMap(action => FOR_MANY_COLUMNS.exec(action.title)?.[1] ?? []);
  if (2 * estimators.length >= actions.length) {
    return `Fit one ${estimators[0]} for all the columns, with inputCols and outputCols, in place of one for each.`;
  }
  if (3 * actions.filter(action => action.writtenAt).length >= actions.length) {
    return WRITE_ONCE_ADVICE;
  }
  return 'Compute the results in one query: put the measures for all columns into one agg(), and use groupBy() or isin() in place of a loop over values.';
}

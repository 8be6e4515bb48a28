import type { StageAttempt } from '../../../../model/application/stage-attempt';
import { SCAN } from '../../../inputs-and-outputs';
import { formatDuration, plural } from '../../../format';
import { fingerprintOf } from '../../../plan/fingerprint';
import { CACHE_SCAN, operatorsOf, rowsOut, sqlIdOf } from '../../../plan/operators';
import { groupBy, highest, median, sum } from '../../../statistics';
import type { IAction } from '../../../time/actions';
import { overlap, type Span, spansOf } from '../../../time/spans';
import { estimatedCost, type IObservation, type IRuleInput, type Rule } from '../../rule';
import { isHousekeeping, isWithinLibrary, slotsDuring, stageTotal } from '../../stage-facts';

/** An action that takes longer than this is not small. */
const LONGEST_SMALL_ACTION_MS = 3000;
/** Two actions with a longer pause between them are not taken to be in the same loop. */
export const LONGEST_PAUSE_MS = 3000;
const LONG_WAIT_MS = 100;
/** If the tasks computed for more than this share of the loop's time, the actions are real work. */
const MAX_COMPUTING_SHARE = 0.5;
/** The names of jobs that `spark.read` starts to find files and their schema. */
const READER_JOBS = /^(?:load|parquet|orc|csv|json|table|sql)$/;
/** A union of this many parts is taken to have been built in a loop. */
const MANY_PARTS = 10;

/**
 * MLlib estimators that can fit many columns at once, so that a loop over columns is the user's to
 * fix.
 */
const MULTI_COLUMN_ESTIMATORS = /\b(StringIndexer|Imputer|QuantileDiscretizer|OneHotEncoder)\b/;

export const WRITE_ONCE_ADVICE =
  'Write once, in one query. partitionBy() gives a folder for each value.';

interface ISmallAction extends IAction {
  stages: StageAttempt[];
  /** Whether `spark.read` ran the action, to get a schema or a header. */
  isReading: boolean;
}

/** A loop runs many small actions, whose time goes mostly to planning and starting each one. */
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
    end - start > LONGEST_SMALL_ACTION_MS ||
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
  // A loop inside a library, such as the iterations of a model, is not for the user to rewrite.
  const isLibraryLoop =
    (isFitting || stages.some(isWithinLibrary)) && !MULTI_COLUMN_ESTIMATORS.test(action.title);
  const isReading = action.queries.length
    ? action.title.startsWith('csv at ') && !action.writtenAt
    : READER_JOBS.test(jobs[0]?.action ?? '');
  return isLibraryLoop || stages.some(isHousekeeping)
    ? undefined
    : { ...action, stages, isReading };
}

/**
 * Leaves out the actions that only open a table, since opening many tables is normal. They stay in
 * if the parts then go into one large union, because one `spark.read` could replace them.
 */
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
  // In a whole application, notebook cells that ran one after another can look like a loop. A real
  // loop calls from the same lines again and again, so only those actions are kept.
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
  const byData = [...groupBy(actions, action => dataKeyOf(action) ?? action).values()];
  // A loop that reads the same data in every turn wastes more, so half as many turns are enough.
  const isRescanning = 4 * byData.length <= actions.length;
  if (!first || actions.length < input.thresholds.smallJobsFloor / (isRescanning ? 2 : 1)) {
    return undefined;
  }
  const whole: Span[] = [[first.start, highest(actions, action => action.end)]];
  const during = spansOf(actions);
  const sparkMs =
    overlap(spans.planning, whole) +
    sum([spans.tasks, spans.waiting, spans.commit, spans.transfer], each => overlap(each, during));
  // The work that would remain if the loop were one query.
  const workMs = sum(byData, group => highest(group, action => workMsOf(action, input)));
  if (workMs > MAX_COMPUTING_SHARE * sparkMs) {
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
    blames: { jobs: actions.flatMap(action => action.jobs) },
    cause: advice,
    ...estimatedCost(sparkMs - workMs, input)
  };
}

/**
 * A key that is equal for two actions if they read the same columns of the same files. Undefined if
 * the plan does not show what they read.
 */
function dataKeyOf({ queries }: IAction): string | undefined {
  const operators = queries.flatMap(operatorsOf);
  const scans = operators.filter(each => SCAN.test(each.name));
  const isOfFiles = scans.length > 0 && !operators.some(each => CACHE_SCAN.test(each.name));
  const reads = scans.map(scan => [fingerprintOf(scan), rowsOut(scan), scan.field('ReadSchema')]);
  return isOfFiles && scans.every(rowsOut) ? reads.join() : undefined;
}

/**
 * The wall-clock time of an action's real work. A task's CPU time leaves out Python workers, so run
 * time beyond `LONG_WAIT_MS` for each task counts as work too.
 */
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
  const estimators = actions.flatMap(
    action => MULTI_COLUMN_ESTIMATORS.exec(action.title)?.[1] ?? []
  );
  if (2 * estimators.length >= actions.length) {
    return `Fit one ${estimators[0]} for all the columns, with inputCols and outputCols, in place of one for each.`;
  }
  if (3 * actions.filter(action => action.writtenAt).length >= actions.length) {
    return WRITE_ONCE_ADVICE;
  }
  return 'Compute the results in one query: put the measures for all columns into one agg(), and use groupBy() or isin() in place of a loop over values.';
}

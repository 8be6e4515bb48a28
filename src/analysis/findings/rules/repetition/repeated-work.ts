import { asList, asNumber } from '../../../../model/values/json';
import type { StageAttempt } from '../../../../model/application/stage-attempt';
import { formatRows } from '../../../format';
import { costlyFunctionsIn } from '../../../plan/columns';
import {
  FILTER,
  type IOperator,
  PROJECT,
  SHUFFLE_READ,
  sqlIdOf,
  upstream
} from '../../../plan/operators';
import { onlyPassesRowsOn } from '../../../plan/fingerprint';
import { listed, listedCalls, nameOfOperator, ofTables } from '../../../plan/wording';
import { groupBy, lowest, sum } from '../../../statistics';
import {
  CACHED_BYTES_PER_VALUE,
  COSTLY_MS_PER_ROW,
  fitsInMemory,
  isLight,
  TOO_LARGE_TO_CACHE
} from './cache-cost';
import { extraPasses } from './extra-passes';
import { repeatedExpressions } from './repeated-expressions';
import { repeatsIn } from './repeated-plans';
import { estimatedCost, type IObservation, type IRuleInput, type Rule } from '../../rule';
import {
  isMllibQuery,
  isPandasQuery,
  queryOf,
  rowsReadBy,
  wallClockShare,
  taskMsOf,
  stageDuration,
  stageTotal
} from '../../stage-facts';
import { Tuning } from '../../tuning';

/** Two stages whose times differ by more than this factor did not do the same work. */
const SAME_WORK_FACTOR = 1.6;

/**
 * The same costly steps run more than once: in several actions, in Spark's own extra passes, or in
 * several RDD jobs.
 */
export const repeatedWork: Rule = input => [
  ...findInActions(input),
  ...repeatedExpressions(input, new Set(repeatsIn(input).flatMap(repeat => repeat.stages))),
  ...extraPasses(input),
  ...findInRddJobs(input)
];

const findInActions: Rule = input =>
  repeatsIn(input)
    .filter(repeat => !repeat.isScan)
    .map(({ operator, rows, count, fitsInMemory: fits, query, stages, gainMs }) => {
      const costly = lastCostlyStep(operator);
      const step = nameOfStep(costly);
      return {
        message: `${count} actions each computed ${step} anew, for the same ${formatRows(rows)} ${rows === 1 ? 'row' : 'rows'}.`,
        advice: fits
          ? howToKeep(operator, isPandasQuery(query, input), input)
          : `Keep the result of that step. ${TOO_LARGE_TO_CACHE}.`,
        stageId: stages[0]?.record.stageId,
        sqlId: sqlIdOf(query),
        stages,
        blames: { operator: costly, functions: functionsOf(costly) },
        cause: step,
        ...estimatedCost(gainMs, input)
      };
    });

function howToKeep(operator: IOperator, isPandas: boolean, input: IRuleInput): string {
  const [select, cache, checkpoint] = isPandas
    ? ['pick', '.spark.cache()', '.spark.local_checkpoint()']
    : ['select()', 'cache()', 'localCheckpoint()'];
  const advice = `Keep the result of that step: on the DataFrame that the actions share, ${select} the columns that they need and call ${cache}. A cache before the step does not help.`;
  const isMerged = upstream(operator).some(
    each => SHUFFLE_READ.test(each.name) && each.summary.includes('coalesced')
  );
  // A local checkpoint is lost with its executor, so it is not advised under dynamic allocation.
  return isMerged && !new Tuning(input).hasDynamicAllocation
    ? `${advice} ${checkpoint} in place of ${cache} is quicker still, since it lets Spark merge the small partitions.`
    : advice;
}

function lastCostlyStep(operator: IOperator): IOperator {
  return upstream(operator).find(each => !isLight(each) && !onlyPassesRowsOn(each)) ?? operator;
}

/** For a step whose cost lies in the functions that it calls for each row, those functions. */
function functionsOf({ name, summary }: IOperator): string[] | undefined {
  return FILTER.test(name) || PROJECT.test(name) ? costlyFunctionsIn(summary) : undefined;
}

function nameOfStep(step: IOperator): string {
  const functions = functionsOf(step);
  return functions
    ? `${listedCalls(functions)} over the rows${ofTables(step)}`
    : nameOfOperator(step);
}

/**
 * RDD jobs have no plan. Their stages count as the same work if they have the same source or name,
 * the same rows, and about the same time.
 */
const findInRddJobs: Rule = input => {
  const candidates = input.attempts.filter(
    stage =>
      stage.record.status === 'COMPLETE' &&
      stage.record.attemptId === 0 &&
      stageDuration(stage, input) >= 500 &&
      !queryOf(stage, input)
  );
  const ran =
    candidates.length < 2 ? [] : input.application.allAttempts.filter(each => each.launched > 0);
  const bySource = groupBy(ran, sourceOf);
  const reading = candidates.filter(stage =>
    readsFiles(stage, bySource.get(sourceOf(stage))?.[0], input)
  );
  const reported = new Set<StageAttempt>();
  return [sourceOf, (stage: StageAttempt): unknown => stage.record.row.name].flatMap(keyOf => {
    const left = reading.filter(stage => !reported.has(stage));
    const groups = groupBy(left, stage =>
      [keyOf(stage), stage.record.numTasks, rowsReadBy(stage)].join()
    );
    return [...groups.values()].flatMap(group => {
      const least = lowest(group, stage => taskMsOf([stage]));
      const isAlike = (stage: StageAttempt): boolean =>
        taskMsOf([stage]) >= least / SAME_WORK_FACTOR &&
        taskMsOf([stage]) <= SAME_WORK_FACTOR * least;
      const ofRdds = group.filter(isAlike);
      // Some MLlib estimators compute their statistics with a SQL query, so look at those stages
      // too.
      const ofMllib =
        ofRdds.length < 2
          ? []
          : input.attempts.filter(
              stage =>
                !reported.has(stage) &&
                rowsReadBy(stage) === rowsReadBy(ofRdds[0] ?? stage) &&
                isAlike(stage) &&
                isMllibQuery(queryOf(stage, input))
            );
      const alike = [...ofRdds, ...ofMllib].sort((a, b) => a.record.stageId - b.record.stageId);
      const observation = observeRddStages(alike, least, input);
      alike.forEach(stage => observation && reported.add(stage));
      return observation ?? [];
    });
  });
};

function observeRddStages(
  [first, ...again]: StageAttempt[],
  onceMs: number,
  input: IRuleInput
): IObservation | undefined {
  const rows = first ? rowsReadBy(first) : 0;
  if (!first || again.length === 0 || onceMs < COSTLY_MS_PER_ROW * rows) {
    return undefined;
  }
  const bytes = Math.max(first.record.inputBytes, rows * CACHED_BYTES_PER_VALUE);
  const stageIds = [first, ...again].map(stage => String(stage.record.stageId));
  return {
    message: `Stages ${listed(stageIds)} each read the same ${formatRows(rows)} rows from their files, and took about as long over them.`,
    advice: fitsInMemory(bytes, first, input)
      ? 'Call cache() on the DataFrame or RDD that they share, after its costly steps. In MLlib that is the one given to fit() or evaluate().'
      : `Keep what they share, after its costly steps. ${TOO_LARGE_TO_CACHE}.`,
    stageId: again[0]?.record.stageId,
    stages: again,
    cause: `${rows} rows`,
    ...estimatedCost(wallClockShare(onceMs * again.length, again, input), input)
  };
}

function sourceOf({ record }: StageAttempt): number {
  return Math.min(...asList(record.row.rddIds).flatMap(id => asNumber(id) ?? []));
}

/**
 * Whether a stage read files, and not a cache. Spark counts both as input, but a cache has a
 * different size in bytes from the `first` read of the same source.
 */
function readsFiles(
  stage: StageAttempt,
  first: StageAttempt | undefined,
  { application }: IRuleInput
): boolean {
  const { inputBytes } = stage.record;
  if (!inputBytes || stageTotal(stage, 'shuffleReadRecords') > 0) {
    return false;
  }
  const cachedBytes = sum(application.executors ?? [], each => each.memoryUsed);
  // If the application's first jobs are not known, the stage that filled a cache may be missing.
  const mayBeCache =
    !application.jobs.has(0) && cachedBytes >= 0.9 * inputBytes && inputBytes > rowsReadBy(stage);
  return !mayBeCache && Math.abs((first?.record.inputBytes ?? 0) / inputBytes - 1) < 0.05;
}

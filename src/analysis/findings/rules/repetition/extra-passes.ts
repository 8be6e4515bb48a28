/**
 * Extra passes over the rows that Spark makes by itself: to sample the keys of a sort, to find the
 * values of a pivot, and to number rows for pandas-on-Spark.
 */

import type { IRecordedQuery } from '../../../../model/application/query';
import type { StageAttempt } from '../../../../model/application/stage-attempt';
import { keysOf } from '../../../plan/columns';
import { isSort, stageFragments, stagesOfQuery, stagesRunning } from '../../../plan/fragments';
import {
  AGGREGATE,
  type IOperator,
  operatorsOf,
  PANDAS_INDEX,
  sqlIdOf,
  upstream
} from '../../../plan/operators';
import { listedAfter, nameOfFragment, ofTables, quoted } from '../../../plan/wording';
import { COSTLY_MS_PER_ROW, isLightOrColumnarScan } from './cache-cost';
import { isForPivot } from './repeated-plans';
import { estimatedCost, type IRuleInput, type Rule } from '../../rule';
import { accountedMs, placeOfActions, rowsReadBy, taskMsOf, stageTotal } from '../../stage-facts';

export const INDEX_ADVICE =
  'Name a column as the index: give index_col to the reader, or to pandas_api().';

export const extraPasses: Rule = input => [
  ...findSortSamples(input),
  ...findPivotQueries(input),
  ...findIndexNumbering(input)
];

/**
 * To choose the key ranges of a sort, Spark first runs every step before the sort and samples the
 * keys.
 */
const findSortSamples: Rule = input =>
  input.queries.flatMap(query =>
    [...stageFragments(input.application, query)].flatMap(([stage, fragment]) => {
      const isSample =
        isSort(fragment.top) && stage.hasEnded && stageTotal(stage, 'shuffleWriteRecords') === 0;
      if (!isSample || taskMsOf([stage]) < COSTLY_MS_PER_ROW * rowsReadBy(stage)) {
        return [];
      }
      const keys = keysOf(fragment.top);
      return {
        message:
          `The sort${listedAfter('by', keys)} ran the steps before it twice (${nameOfFragment(fragment)?.replace(/ for the sort$/, '') ?? `stage ${stage.record.stageId}`}): ` +
          'once only to sample the keys.',
        advice:
          `If order within each file or partition is enough, use sortWithinPartitions(${quoted(keys)}) in place of orderBy(). ` +
          'Otherwise call localCheckpoint() just before the orderBy().',
        stageId: stage.record.stageId,
        sqlId: sqlIdOf(query),
        stages: [stage],
        blames: { operator: fragment.top },
        cause: `sort ${keys.join()}`,
        ...estimatedCost(accountedMs([stage], input), input)
      };
    })
  );

const findPivotQueries: Rule = input =>
  input.timeline.actions.filter(isForPivot).map(action => {
    const { sqlId, explains: stages } = placeOfActions([action], input);
    const distinct = operatorsOf(action.queries[0]).find(each => AGGREGATE.test(each.name));
    const columns = distinct ? keysOf(distinct) : [];
    return {
      message: `The pivot${listedAfter('on', columns)} ran the steps before it twice: once only to find its values.`,
      advice: `Give it the values, as in pivot(${quoted(columns) || 'column'}, [first, second, …]).`,
      stageId: stages[0]?.record.stageId,
      sqlId,
      stages,
      blames: 'action',
      cause: `pivot ${columns.join()}`,
      ...estimatedCost(accountedMs(stages, input), input)
    };
  });

/**
 * The numbering pass also stores the rows for the main pass. So it is wholly wasted only if the
 * steps before it are light.
 */
const findIndexNumbering: Rule = input =>
  input.queries.flatMap(query =>
    operatorsOf(query).flatMap(index => {
      const isAlone =
        PANDAS_INDEX.test(index.name) &&
        upstream(index).every(each => each === index || isLightOrColumnarScan(each));
      const stages = isAlone ? numberingStages(index, query, input) : [];
      if (stages.length === 0) {
        return [];
      }
      return {
        message: `pandas-on-Spark went through the rows${ofTables(index)} twice: once only to number them for its default index.`,
        advice: INDEX_ADVICE,
        stageId: stages[0]?.record.stageId,
        sqlId: sqlIdOf(query),
        stages,
        blames: { operator: upstream(index).find(each => each.inputs.length === 0) },
        cause: `index${ofTables(index)}`,
        causedBy: 'unpruned-scan' as const,
        ...estimatedCost(accountedMs(stages, input), input)
      };
    })
  );

/**
 * The stages that number the rows. Spark first counts the rows of every partition but the last, so
 * such a stage has one task fewer than the main stage.
 */
export function numberingStages(
  index: IOperator,
  query: IRecordedQuery,
  { application }: IRuleInput
): StageAttempt[] {
  const [main] = stagesRunning(application, query, [index])
    .sort((a, b) => rowsReadBy(b) - rowsReadBy(a))
    .map(stage => stage.record);
  return stagesOfQuery(application, query).filter(
    stage =>
      main &&
      stage.record.stageId < main.stageId &&
      stage.record.numTasks === main.numTasks - 1 &&
      stageTotal(stage, 'shuffleWriteRecords') === 0
  );
}

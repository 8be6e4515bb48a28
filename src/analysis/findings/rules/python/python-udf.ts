import { isPartial } from '../../../../model/application/query';
import type { StageAttempt } from '../../../../model/application/stage-attempt';
import { formatDuration, formatRows, formatShare } from '../../../format';
import { fragmentOf } from '../../../plan/fragments';
import { type IOperator, PYTHON, rowsIn, upstream } from '../../../plan/operators';
import { nameOfPython, ofTables } from '../../../plan/wording';
import { highest } from '../../../statistics';
import {
  measuredPythonMs,
  pythonMsOf,
  pythonShareOf,
  runsPythonRdd
} from '../../../time/breakdown';
import {
  ruleForEachStage,
  estimatedCost,
  highFloorMs,
  type IObservation,
  type IRuleInput,
  type Rule
} from '../../rule';
import { placeOf, queryOf, wallClockShare, stageTotal } from '../../stage-facts';

/** Python must take at least this share of a stage's task time. */
const MIN_SHARE = 0.4;
/**
 * A function that takes this long for each row does real work or waits for something. No built-in
 * function could replace it.
 */
const OWN_WORK_MS_PER_ROW = 1;

/** The Python operators that call their function once for each group or window. */
const GROUPED_OPERATORS = /Groups|Aggregate|Window/;

/** Much of a stage's time goes to a Python function. */
export const pythonUdf: Rule = input => [...findInPlans(input), ...findInRdds(input)];

const findInPlans = ruleForEachStage((attempt, input) => {
  const operators = (fragmentOf(input.application, attempt)?.operators ?? [])
    .filter(each => PYTHON.test(each.name))
    .sort((a, b) => (measuredPythonMs(b) ?? 0) - (measuredPythonMs(a) ?? 0));
  const [operator] = operators;
  const rows = highest(operators, rowsIn);
  // Python's own time is known only for tasks that have ended.
  if (!operator || !rows || (!attempt.hasEnded && isPartial(queryOf(attempt, input)))) {
    return undefined;
  }
  const taskMs = pythonMsOf(input.application, attempt);
  const share = pythonShareOf(input.application, attempt);
  const isPickled =
    operator.name === 'BatchEvalPython' && rows >= input.thresholds.pythonUdfFloorRows;
  const subject = nameOfPython(operators);
  const remedy = (share >= MIN_SHARE || isPickled) && remedyFor(operator, taskMs, attempt, input);
  return remedy
    ? {
        message:
          `${subject.replace(/^t/, 'T')} took ${formatShare(share)} of the task time of stage ` +
          `${attempt.record.stageId}, for ${formatRows(rows)} rows${ofTables(operator)}.`,
        ...remedy,
        ...(isPickled && { floorMs: 0 }),
        ...placeOf(attempt, input),
        blames: { operator },
        cause: subject
      }
    : undefined;
});

/**
 * Looks only at RDDs that read files, because only there does Spark count rows. Elsewhere it counts
 * batches.
 */
const findInRdds = ruleForEachStage((attempt, input) => {
  const rows = stageTotal(attempt, 'inputRecords');
  if (!attempt.hasEnded || !rows || !runsPythonRdd(input.application, attempt)) {
    return undefined;
  }
  const taskMs = pythonMsOf(input.application, attempt);
  const share = pythonShareOf(input.application, attempt);
  if (share < MIN_SHARE || taskMs >= OWN_WORK_MS_PER_ROW * rows) {
    return undefined;
  }
  const isToDriver =
    attempt.record.action === 'collect' && stageTotal(attempt, 'resultSize') > rows;
  return {
    message:
      `The Python functions of an RDD took ${formatShare(share)} of the task time of stage ` +
      `${attempt.record.stageId}, which read ${formatRows(rows)} rows.`,
    advice:
      "An RDD pickles every row for Python. Use a DataFrame and Spark's built-in functions in place of map() and the like, where they can do the same: no row then leaves the JVM." +
      (isToDriver ? ' To get the rows into Python, call toPandas() on that.' : ''),
    ...placeOf(attempt, input),
    stages: [attempt],
    cause: 'RDD',
    ...estimatedCost(wallClockShare(taskMs, [attempt], input), input)
  };
});

function remedyFor(
  operator: IOperator,
  taskMs: number,
  attempt: StageAttempt,
  input: IRuleInput
): Omit<IObservation, 'message'> | undefined {
  const ms = wallClockShare(taskMs, [attempt], input);
  const rowMs = taskMs / rowsIn(operator);
  if (rowMs < OWN_WORK_MS_PER_ROW) {
    return { advice: adviceFor(operator), stages: [attempt], ...estimatedCost(ms, input) };
  }
  const advice = `That is ${formatDuration(rowMs)} for a row, so the time is the function's own and not Spark's. Only a quicker function, fewer calls or more cores shorten it.`;
  return ms >= highFloorMs(input) ? { advice, severity: 'info' } : undefined;
}

function adviceFor(operator: IOperator): string {
  if (GROUPED_OPERATORS.test(operator.name)) {
    return "It is called once for each group. Where Spark's built-in aggregates or window functions can do the same, use those.";
  }
  if (upstream(operator).some(each => /UDF\(struct\(/.test(each.summary))) {
    return "Use Spark's built-in functions where they can do the same. For MLlib's vectors, vector_to_array() gives the elements.";
  }
  return "Write it with Spark's built-in functions, from pyspark.sql.functions, where they can do the same: no row then leaves the JVM.";
}

/** Finds the step behind a stage of an RDD job. Spark names such a stage after the call that ends it. */

import type { StageAttempt } from '../../model/application/stage-attempt';
import { type IStep, lineageOf, lineKeyOf } from '../../model/kernel/code';

const SHUFFLING =
  /^rdd\.(?:\w+ByKey|\w*[jJ]oin|groupBy|groupWith|cogroup|distinct|repartition\w*|partitionBy|sortBy|subtract|intersection)$/;
const CALLING_PYTHON = /^rdd\.(?:map\w*|flatMap\w*|filter|keyBy|foreach\w*)$/;

export interface IRddSteps {
  /** The stage's one line with a Python function. Undefined if it has several, or none. */
  function?: IStep;
  /** The step whose shuffle the stage reads. */
  shuffle?: IStep;
}

export function rddStepsOf({ record }: StageAttempt, action: IStep, isLast: boolean): IRddSteps {
  const ending = lineageOf([action]).filter(
    step => SHUFFLING.test(step.method) && step.method === `rdd.${record.action}`
  );
  const [end, ...others] = isLast ? [action] : ending;
  if (!end || others.length > 0 || (!isLast && end.parents.length > 1)) {
    return {};
  }
  const steps = new Set(isLast ? [end] : end.parents);
  steps.forEach(
    step => SHUFFLING.test(step.method) || step.parents.forEach(each => steps.add(each))
  );
  return { function: only([...steps], CALLING_PYTHON), shuffle: only([...steps], SHUFFLING) };
}

/** For a DataFrame that was made from an RDD: the one line with a Python function behind it. */
export function rddFunctionBehind(action: IStep): IStep | undefined {
  return only(lineageOf([action]), CALLING_PYTHON);
}

function only(steps: readonly IStep[], methods: RegExp): IStep | undefined {
  const fitting = steps.filter(step => methods.test(step.method));
  return new Set(fitting.map(step => lineKeyOf(step.place))).size === 1 ? fitting[0] : undefined;
}

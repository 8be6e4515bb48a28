/**
 * Divides each stage's time on the clock among its operators. Spark times only scans, sorts,
 * shuffles and Python. The rest of a stage's time is put down to its costliest operator.
 */

import type { Application } from '../../model/application/application';
import type { StageAttempt } from '../../model/application/stage-attempt';
import { SCAN, WRITE } from '../inputs-and-outputs';
import { sum } from '../statistics';
import { pythonMsOf } from './breakdown';
import { fragmentOf, type IFragment } from '../plan/fragments';
import {
  AGGREGATE,
  inOrderOfFlow,
  type IOperator,
  JOIN,
  PYTHON,
  rowsIn,
  rowsOut
} from '../plan/operators';
import { heavyFunctionsOf, mainOperator } from '../plan/wording';

const OWN_TIMES = ['scan time', 'sort time', 'shuffle write time'];

/** The operator that a stage's time is most likely to go to. */
function costliestOperator(fragment: IFragment): IOperator | undefined {
  const main = mainOperator(fragment);
  const heavy = inOrderOfFlow(fragment.operators).find(each => heavyFunctionsOf(each).length > 0);
  if (!main || !heavy) {
    return main ?? heavy;
  }
  const isOrdinary =
    [SCAN, WRITE, AGGREGATE].some(form => form.test(main.name)) ||
    (JOIN.test(main.name) && (rowsOut(main) ?? 0) <= rowsIn(main));
  return isOrdinary ? heavy : main;
}

/** Empty if the stage's operators are not known. Otherwise the times add up to `ms`. */
export function operatorTimesOf(
  application: Application,
  stage: StageAttempt,
  ms: number
): Map<IOperator, number> {
  const fragment = fragmentOf(application, stage);
  if (!fragment) {
    return new Map();
  }
  const { operators, top } = fragment;
  const costliest =
    costliestOperator(fragment) ?? fragment.sources.find(each => operators.includes(each)) ?? top;
  const python = operators.filter(each => PYTHON.test(each.name));
  const taskMsOf = (operator: IOperator): number =>
    python.includes(operator)
      ? pythonMsOf(application, stage) / python.length
      : sum(OWN_TIMES, name => operator.ms(name) ?? 0);
  const whole = Math.max(stage.record.executorRunTime, sum(operators, taskMsOf), 1);
  const times = new Map(operators.map(each => [each, (ms * taskMsOf(each)) / whole]));
  const rest = ms - sum([...times.values()], each => each);
  return times.set(costliest, (times.get(costliest) ?? 0) + rest);
}

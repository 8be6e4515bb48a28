/** A query's plan as a short list: what each operator does, its rows, and its share of the time. */

import type { IRecordedQuery } from '../../model/application/query';
import type { ICodePlace } from '../../model/kernel/code';
import { asText, sumOfFields } from '../../model/values/json';
import { formatRows } from '../format';
import type { CodeMap } from '../lines/code-map';
import { stagesOfQuery } from '../plan/fragments';
import { operatorTimesOf } from '../time/operator-times';
import {
  FILTER,
  inOrderOfFlow,
  type IOperator,
  operatorsOf,
  ROWS,
  rowsOut,
  SHUFFLE
} from '../plan/operators';
import { titleOfOperator, titleOfQuery } from '../plan/titles';
import type { IScope } from '../scope/scope';
import { highest, sum } from '../statistics';
import type { ITimeline } from '../time/account';

export interface IOutlineStep {
  nodeId: number;
  /** What it does. Empty for an operator that only moves rows or picks columns. */
  title: string;
  /** Spark's name for it. */
  name: string;
  rows?: number;
  /** The rows of its larger input, if they differ much from its own. */
  rowsIn?: number;
  /** Its part of the tasks' time on the clock. */
  ms: number;
  share: number;
  place?: ICodePlace;
}

export interface IPlanOutline {
  sqlId: number;
  title: string;
  ms: number;
  isRunning: boolean;
  /** In the order in which rows flow. */
  steps: IOutlineStep[];
  /** The start of the plan as Spark prints it. */
  text: string;
}

/** A plan's text can be a megabyte, and is masked again for each summary. */
const LONGEST_TEXT = 20_000;
const NOTABLE_SHARE = 0.02;
const MAX_NOTABLE_STEPS = 14;

export function planOutlineOf(
  { recording }: IScope,
  query: IRecordedQuery,
  { stageMs }: ITimeline,
  code: CodeMap
): IPlanOutline {
  const { model } = recording;
  const times = new Map<IOperator, number>();
  const stages = stagesOfQuery(model, query);
  for (const stage of stages) {
    operatorTimesOf(model, stage, stageMs.get(stage) ?? 0).forEach((ms, each) =>
      times.set(each, (times.get(each) ?? 0) + ms)
    );
  }
  const whole = sum(stages, stage => stageMs.get(stage) ?? 0);
  const steps = inOrderOfFlow(operatorsOf(query)).map((operator): IOutlineStep => {
    const [ms, rows] = [times.get(operator) ?? 0, operator.metric(ROWS, 'shuffle records written')];
    const before = highest(operator.inputs, each => rowsOut(each) ?? 0);
    const hasChanged = rows !== undefined && before > 0 && Math.abs(rows - before) > before / 10;
    const plain = SHUFFLE.test(operator.name)
      ? 'shuffle'
      : FILTER.test(operator.name) && hasChanged
        ? 'filter'
        : '';
    return {
      nodeId: operator.id,
      title: titleOfOperator(operator) || plain,
      name: /^(?:Execute )?(\w*)/.exec(operator.name)?.[1] ?? '',
      rows,
      rowsIn: hasChanged ? before : undefined,
      ms: Math.round(ms),
      share: whole && ms / whole,
      place: code.stepOfOperator(query, operator)?.place
    };
  });
  return {
    sqlId: sumOfFields(query.row, 'id'),
    title: titleOfQuery(model, query),
    ms: sumOfFields(query.row, 'duration'),
    isRunning: query.row.status === 'RUNNING',
    steps,
    text: asText(query.row.planDescription)?.slice(0, LONGEST_TEXT) ?? ''
  };
}

/** The steps that are worth a row. Of a large plan, those are the costliest. */
export function notableStepsOf({ steps }: IPlanOutline): IOutlineStep[] {
  const notable = steps.filter(step => step.title || step.share >= NOTABLE_SHARE);
  const costliest = new Set(notable.toSorted((a, b) => b.ms - a.ms).slice(0, MAX_NOTABLE_STEPS));
  return notable.filter(step => costliest.has(step));
}

/** Such as "6 million → 360 million". */
export function describeFlow({ rows, rowsIn }: IOutlineStep): string {
  return [rowsIn, rows].flatMap(each => (each === undefined ? [] : formatRows(each))).join(' → ');
}

/**
 * Which operators a stage ran. A plan is cut at its exchanges into fragments, and Spark runs each as
 * a stage, but says which only in the metrics of a stage with several tasks. So rows are compared too.
 */

import type { Application } from '../../model/application/application';
import { sumOfFields } from '../../model/values/json';
import { type IRecordedQuery, jobsOfQuery } from '../../model/application/query';
import type { StageAttempt } from '../../model/application/stage-attempt';
import { sum } from '../statistics';
import { CACHE_SCAN, type IOperator, operatorsOf, rowsOut, SHUFFLE } from './operators';

export interface IFragment {
  /** The exchange that it writes, or the root of a plan. */
  top: IOperator;
  /** From the top down. */
  operators: IOperator[];
  /** Where its rows come from: its own scans, and the shuffles of other fragments. */
  sources: IOperator[];
}

export type StageFragments = ReadonlyMap<StageAttempt, IFragment>;

const KNOWN = new WeakMap<IOperator[], IFragment[]>();
const PLACED = new WeakMap<IRecordedQuery, { stages: unknown[]; placed: StageFragments }>();

export function fragmentsOf(query: IRecordedQuery): IFragment[] {
  const operators = operatorsOf(query);
  const fragments = KNOWN.get(operators) ?? operators.filter(isTop).map(fragmentBelow);
  KNOWN.set(operators, fragments);
  return fragments;
}

function isTop({ name, parent }: IOperator): boolean {
  return (
    !parent || SHUFFLE.test(name) || /BroadcastExchange/.test(name) || CACHE_SCAN.test(parent.name)
  );
}

function fragmentBelow(top: IOperator): IFragment {
  const [operators, sources] = [new Set([top]), [] as IOperator[]];
  for (const operator of operators) {
    if (operator.inputs.length === 0 || CACHE_SCAN.test(operator.name)) {
      sources.push(operator);
    }
    sources.push(...operator.inputs.filter(input => SHUFFLE.test(input.name)));
    operator.inputs.filter(input => !isTop(input)).forEach(input => operators.add(input));
  }
  return { top, operators: [...operators], sources };
}

/** The attempts that ran for a query, oldest first. */
export function stagesOfQuery(application: Application, query: IRecordedQuery): StageAttempt[] {
  const stageIds = jobsOfQuery(query).flatMap(id => application.jobs.get(id)?.stageIds ?? []);
  return [...new Set(stageIds)]
    .sort((a, b) => a - b)
    .flatMap(id => application.attempts(id))
    .filter(attempt => attempt.launched > 0);
}

/** A stage is left out where the evidence does not decide. */
export function stageFragments(application: Application, query: IRecordedQuery): StageFragments {
  const stages = operatorsOf(query).length ? stagesOfQuery(application, query) : [];
  const records = stages.flatMap(stage => [stage, stage.record]);
  const known = PLACED.get(query);
  if (
    known?.stages.length === records.length &&
    known.stages.every((each, at) => each === records[at])
  ) {
    return known.placed;
  }
  const fragments = fragmentsOf(query);
  const placed = new Map<StageAttempt, IFragment>();
  for (const stage of stages) {
    const fitting = candidatesFor(stage, fragments, stage === stages.at(-1));
    const taken = new Set(placed.values());
    const fragment = fitting.findLast(each => !taken.has(each)) ?? fitting[0];
    if (fragment) {
      placed.set(stage, fragment);
    }
  }
  PLACED.set(query, { stages: records, placed });
  return placed;
}

export function fragmentOf(application: Application, attempt: StageAttempt): IFragment | undefined {
  const query = queryOfStage(application, attempt);
  return query && stageFragments(application, query).get(attempt);
}

export function queryOfStage(
  application: Application,
  { record }: StageAttempt
): IRecordedQuery | undefined {
  return application.queryOfJob(application.jobsOfStage(record.stageId)[0]);
}

/** The stages that ran any of these operators. */
export function stagesRunning(
  application: Application,
  query: IRecordedQuery,
  operators: readonly IOperator[]
): StageAttempt[] {
  const wanted = new Set(operators);
  return [...stageFragments(application, query)]
    .filter(([, fragment]) => fragment.operators.some(each => wanted.has(each)))
    .map(([stage]) => stage);
}

/** Those that the best of the evidence leaves. */
function candidatesFor(
  { record }: StageAttempt,
  fragments: readonly IFragment[],
  isLast: boolean
): IFragment[] {
  const [scanned = 0, fetched = 0, written] = [
    'inputRecords',
    'shuffleReadRecords',
    'shuffleWriteRecords'
  ].map(name => sumOfFields(record.row, name));
  const reads = (fragment: IFragment, isShuffle: boolean): IOperator[] =>
    fragment.sources.filter(each => SHUFFLE.test(each.name) === isShuffle);
  if (!fragments.some(({ operators }) => operators.some(each => each.hasMetrics))) {
    const alike = fragments.filter(
      each =>
        reads(each, true).length > 0 === fetched > 0 &&
        reads(each, false).length > 0 === scanned > 0
    );
    return alike.length === 1 ? alike : [];
  }
  // An exchange's metrics name the stages on both of its sides.
  const named = fragments.filter(({ operators }) =>
    operators.some(each => !SHUFFLE.test(each.name) && each.stageIds.includes(record.stageId))
  );
  const hasRows = (fragment: IFragment): boolean => {
    const rows = (isShuffle: boolean): number =>
      sum(reads(fragment, isShuffle), each => rowsOut(each) ?? 0);
    // A sort's sample runs its scan a second time.
    return (
      scanned + fetched > 0 &&
      rows(true) === fetched &&
      [scanned, 2 * scanned].includes(rows(false))
    );
  };
  const writing = fragments.filter(({ top }) =>
    written
      ? top.metric('shuffle records written') === written
      : !SHUFFLE.test(top.name) || isSort(top)
  );
  const choices = [
    named.filter(hasRows),
    named.filter(each => writing.includes(each)),
    named,
    writing.filter(hasRows),
    written ? writing : [],
    isLast && !written ? fragments.slice(0, 1) : []
  ];
  return choices.find(each => each.length > 0) ?? [];
}

/** Whether it is the exchange of an `orderBy`, or of `repartitionByRange`. */
export function isSort({ name, summary }: IOperator): boolean {
  return SHUFFLE.test(name) && /^\w*rangepartitioning/.test(summary);
}

/**
 * Works out which operators each stage ran. Cutting a plan at its exchanges gives fragments, and
 * Spark runs each fragment as a stage. Spark names that stage only in the metrics of a stage with
 * several tasks, so row counts are compared too.
 */

import type { Application } from '../../model/application/application';
import { sumOfFields } from '../../model/values/json';
import { type IRecordedQuery, jobsOfQuery } from '../../model/application/query';
import type { StageAttempt } from '../../model/application/stage-attempt';
import { sum } from '../statistics';
import { CACHE_SCAN, type IOperator, operatorsOf, rowsOut, SHUFFLE } from './operators';

export interface IFragment {
  /** The exchange that the fragment writes to, or the root of a plan. */
  top: IOperator;
  /** From the top down. */
  operators: IOperator[];
  /**
   * Where the fragment's rows come from: its own scans, and the shuffles that other fragments
   * write.
   */
  sources: IOperator[];
}

export type StageFragments = ReadonlyMap<StageAttempt, IFragment>;

const FRAGMENTS_CACHE = new WeakMap<IOperator[], IFragment[]>();
const STAGE_FRAGMENTS_CACHE = new WeakMap<
  IRecordedQuery,
  { stages: unknown[]; placed: StageFragments }
>();

export function fragmentsOf(query: IRecordedQuery): IFragment[] {
  const operators = operatorsOf(query);
  const fragments = FRAGMENTS_CACHE.get(operators) ?? operators.filter(isTop).map(fragmentBelow);
  FRAGMENTS_CACHE.set(operators, fragments);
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
    .filter(attempt => attempt.hasBegun);
}

/**
 * The fragment that each of a query's stages ran. A stage is left out if nothing shows which it
 * ran.
 */
export function stageFragments(application: Application, query: IRecordedQuery): StageFragments {
  const stages = operatorsOf(query).length ? stagesOfQuery(application, query) : [];
  const records = stages.flatMap(stage => [stage, stage.record, stage.scopes]);
  const known = STAGE_FRAGMENTS_CACHE.get(query);
  if (
    known?.stages.length === records.length &&
    known.stages.every((each, at) => each === records[at])
  ) {
    return known.placed;
  }
  const fragments = fragmentsOf(query);
  const placed = new Map<StageAttempt, IFragment>();
  for (const stage of stages) {
    const scoped = fragments.filter(each => hasScopes(each, stage));
    const fitting =
      scoped.length === 1
        ? scoped
        : candidatesFor(stage, scoped.length ? scoped : fragments, stage === stages.at(-1));
    const taken = new Set(placed.values());
    const fragment = fitting.findLast(each => !taken.has(each)) ?? fitting[0];
    if (fragment) {
      placed.set(stage, fragment);
    }
  }
  STAGE_FRAGMENTS_CACHE.set(query, { stages: records, placed });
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

/** Whether a fragment has the compiled groups that a stage names, or else the stage's scans. */
function hasScopes({ operators }: IFragment, { scopes = [] }: StageAttempt): boolean {
  const groups = scopes.filter(name => name.startsWith('WholeStageCodegen'));
  // A stage that fills or reads a cache also names the groups of the cache's own plan.
  return groups.length
    ? operators.some(each => groups.includes(each.group))
    : operators.some(
        each => each.inputs.length === 0 && scopes.some(name => name.trim() === each.name)
      );
}

/**
 * The fragments that a stage may have run, according to the strongest evidence that matches any.
 */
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
  // Exchanges are left out, since their metrics name the stages on both sides.
  const named = fragments.filter(({ operators }) =>
    operators.some(each => !SHUFFLE.test(each.name) && each.stageIds.includes(record.stageId))
  );
  const hasRows = (fragment: IFragment): boolean => {
    const rows = (isShuffle: boolean): number =>
      sum(reads(fragment, isShuffle), each => rowsOut(each) ?? 0);
    // A scan can have counted its rows twice, since a sort runs it once more to take a sample.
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
    isLast && !written && record.status !== 'ACTIVE' ? fragments.slice(0, 1) : []
  ];
  return choices.find(each => each.length > 0) ?? [];
}

/** Whether an operator is the exchange of an `orderBy` or a `repartitionByRange`. */
export function isSort({ name, summary }: IOperator): boolean {
  return SHUFFLE.test(name) && /^\w*rangepartitioning/.test(summary);
}

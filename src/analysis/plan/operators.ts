/** A query's plan as a graph of operators. */

import { asNumber, asObjects, asText, sumOfFields } from '../../model/values/json';
import type { IRecordedQuery } from '../../model/application/query';
import { type IQueryNode, nodesOf } from '../inputs-and-outputs/query-nodes';
import { sum } from '../statistics';

export interface IOperator extends IQueryNode {
  /** The operators that this one reads, left side first. Subqueries are not included. */
  inputs: IOperator[];
  /** The first operator that reads this one. */
  parent?: IOperator;
  /**
   * The stages that the operator's metrics name. Spark names a stage only after the query has
   * ended, and only if the stage had several tasks.
   */
  stageIds: number[];
  /** The name of the group that it was compiled with, such as `WholeStageCodegen (2)`. */
  group: string;
}

export const ROWS = 'number of output rows';
export const JOIN = /Join|CartesianProduct/;
export const KEYED_JOIN = /(?:Hash|SortMerge)Join/;
export const SHUFFLE_JOIN = /^(?:SortMergeJoin|ShuffledHashJoin)/;
export const SHUFFLE = /^(?:Exchange|\w*(?:Columnar|Shuffle)Exchange|PhotonShuffleMapStage)$/;
export const SHUFFLE_READ = /ShuffleRead/;
export const AGGREGATE = /^\w*(?:Aggregate|Agg)$/;
export const WINDOW = /Window(?!GroupLimit)/;
export const FILTER = /^(?:Photon|Gpu)?Filter$/;
export const PROJECT = /^(?:Photon|Gpu)?Project$/;
export const CACHE_SCAN = /^(?:InMemoryTableScan|Scan In-memory)/;
export const PYTHON = /Python|InPandas|InArrow/;
export const ANY_WRITE =
  /InsertInto|SaveIntoDataSource|^WriteFiles|^AppendData|^Overwrite|^ReplaceData|^WriteDelta|TableAsSelect/;
/** The operator that numbers the rows for the default index of pandas-on-Spark. */
export const PANDAS_INDEX = /^AttachDistributedSequence/;
const SUBQUERY = /^(?:Reused)?Subquery/;

/**
 * A cache, since the rules run every second. A plan's `nodes` stay the same object until Spark
 * changes the plan.
 */
const OPERATORS_CACHE = new WeakMap<object, IOperator[]>();

/** A query's operators, from the root down. */
export function operatorsOf(query: IRecordedQuery | undefined): IOperator[] {
  const nodes = query?.row.nodes;
  if (!query || !Array.isArray(nodes)) {
    return [];
  }
  const operators = OPERATORS_CACHE.get(nodes) ?? link(query);
  OPERATORS_CACHE.set(nodes, operators);
  return operators;
}

function link(query: IRecordedQuery): IOperator[] {
  const rows = new Map(asObjects(query.row.nodes).map(row => [sumOfFields(row, 'nodeId'), row]));
  const stagesOf = (id: number | undefined): number[] =>
    asObjects(rows.get(id ?? -1)?.metrics).flatMap(({ value }) => {
      const stageId = /\(stage (\d+)\./.exec(asText(value) ?? '')?.[1];
      return stageId ? [Number(stageId)] : [];
    });
  const byId = new Map<number, IOperator>();
  // Names such as `WholeStageCodegen (1)` recur, as a cached plan or a subquery counts from 1
  // again. A group comes before its members, so an operator belongs to the latest group of that
  // name.
  const groups = new Map<string, number>();
  for (const node of nodesOf(query, /^/)) {
    if (node.name.startsWith('WholeStageCodegen')) {
      groups.set(node.name, node.id);
    } else {
      const group = `WholeStageCodegen (${asNumber(rows.get(node.id)?.wholeStageCodegenId)})`;
      const stageIds = [...stagesOf(groups.get(group)), ...stagesOf(node.id)];
      byId.set(node.id, { ...node, inputs: [], stageIds, group });
    }
  }
  const edges = asObjects(query.row.edges).sort(
    (a, b) => sumOfFields(a, 'fromId') - sumOfFields(b, 'fromId')
  );
  for (const edge of edges) {
    const [from, to] = [byId.get(sumOfFields(edge, 'fromId')), byId.get(sumOfFields(edge, 'toId'))];
    if (from && to && !SUBQUERY.test(from.name)) {
      to.inputs.push(from);
      from.parent ??= to;
    }
  }
  return [...byId.values()];
}

/** Whether the expressions in an operator's text are computed for every row that it reads. */
export function computesForEachRow({ name }: IOperator): boolean {
  return [FILTER, PROJECT, AGGREGATE].some(form => form.test(name));
}

export function sqlIdOf(query: IRecordedQuery | undefined): number | undefined {
  return asNumber(query?.row.id);
}

/** The operator and everything that it reads, directly or not, the nearest first. */
export function upstream(operator: IOperator): IOperator[] {
  const found = new Set([operator]);
  found.forEach(each => each.inputs.forEach(input => found.add(input)));
  return [...found];
}

/** The later operators that this operator's rows go through, the nearest first. */
export function downstream(operator: IOperator): IOperator[] {
  const found = new Set<IOperator>();
  for (let next = operator.parent; next && !found.has(next); next = next.parent) {
    found.add(next);
  }
  return [...found];
}

/**
 * How many rows leave an operator. If it has no count, it is taken to pass on all that it reads.
 */
export function rowsOut(operator: IOperator): number | undefined {
  const count = (each: IOperator): number | undefined =>
    each.metric('shuffle records written', ROWS);
  const counting = new Set([operator]);
  counting.forEach(each => count(each) ?? each.inputs.forEach(input => counting.add(input)));
  const counts = [...counting].flatMap(each => count(each) ?? []);
  return counts.length ? sum(counts, each => each) : undefined;
}

export function rowsIn(operator: IOperator): number {
  return sum(operator.inputs, input => rowsOut(input) ?? 0);
}

/** The operators in the order in which rows flow: each comes after all that it reads. */
export function inOrderOfFlow(operators: readonly IOperator[]): IOperator[] {
  const wanted = new Set(operators);
  const waiting = operators.filter(each => !each.parent || !wanted.has(each.parent)).reverse();
  const backwards = new Set<IOperator>();
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    backwards.add(next);
    waiting.push(...next.inputs.filter(input => wanted.has(input) && input.parent === next));
  }
  return [...backwards].reverse();
}

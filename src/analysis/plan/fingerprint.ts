/** When two operators, perhaps of different queries, compute the same rows. */

import { readOf, SCAN } from '../data';
import { digestOf } from '../digest';
import {
  costlyFunctionsIn,
  itemsInBrackets,
  itemsOf,
  keyExpressions,
  withoutColumnIds
} from './columns';
import {
  AGGREGATE,
  CACHE_SCAN,
  FILTER,
  type IOperator,
  JOIN,
  PROJECT,
  PYTHON,
  SHUFFLE_READ
} from './operators';

/** Spark adds and drops these by what comes after, or by what it learns as the query runs. */
const PLUMBING =
  /Exchange|Sort$|Columnar|AdaptiveSparkPlan|WindowGroupLimit|ShuffleMapStage|ResultStage/;

const KNOWN = new WeakMap<IOperator, string>();

/**
 * Equal for two that do the same to the same sources. Which columns they carry along is left out,
 * since Spark prunes those anew for each action.
 */
export function fingerprintOf(operator: IOperator): string {
  // A plan can be too deep to recurse.
  const waiting = [operator];
  const entered = new Set<IOperator>();
  for (let next = waiting.at(-1); next; next = waiting.at(-1)) {
    if (!KNOWN.has(next) && !entered.has(next)) {
      entered.add(next);
      waiting.push(...next.inputs.filter(input => !entered.has(input)));
    } else {
      const inputs = next.inputs.map(input => KNOWN.get(input)).join();
      const own = KNOWN.has(next) ? '' : workOf(next);
      KNOWN.set(next, KNOWN.get(next) ?? (own ? digestOf(`${own} ${inputs}`) : inputs));
      waiting.pop();
    }
  }
  return KNOWN.get(operator) ?? '';
}

/** Whether it only moves, orders or narrows rows that another has computed. */
export function onlyPassesRowsOn(operator: IOperator): boolean {
  return workOf(operator) === '';
}

function workOf(operator: IOperator): string {
  const work = describeWork(operator);
  // Rows from an RDD or from the driver have no name, and only the ids of their columns tell them apart.
  return operator.inputs.length > 0 || operator.name === 'Range' || SCAN.test(operator.name)
    ? withoutColumnIds(work)
    : work;
}

function describeWork(operator: IOperator): string {
  const { name, summary } = operator;
  if (PLUMBING.test(name) || SHUFFLE_READ.test(name)) {
    return '';
  }
  if (CACHE_SCAN.test(name)) {
    return 'cache';
  }
  if (SCAN.test(name)) {
    const { path, table, files, bytes } = readOf(operator);
    return [path, table, files, bytes, operator.field('PartitionFilters')].join();
  }
  if (PROJECT.test(name)) {
    const costly = itemsInBrackets(summary).filter(each => costlyFunctionsIn(each).length > 0);
    return costly
      .map(each => each.replace(/ AS [^()]*$/, ''))
      .sort()
      .join();
  }
  if (FILTER.test(name)) {
    // Spark derives these from what follows.
    const condition = summary.replace(/isnotnull\([^()]*\)|\bAND\b|[() ]/g, '');
    return condition && `filter ${condition}`;
  }
  if (AGGREGATE.test(name)) {
    return `aggregate ${keyExpressions(operator).join()} ${costlyFunctionsIn(summary).join()}`;
  }
  if (JOIN.test(name)) {
    return `join ${itemsOf(summary)
      .filter(each => !/^(?:Build\w+|true|false|None)$/.test(each))
      .join()}`;
  }
  return `${name} ${PYTHON.test(name) || name.includes('Generate') ? itemsOf(summary)[0] : summary}`;
}

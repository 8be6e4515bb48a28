/** Tells when two operators, perhaps in different queries, compute the same rows. */

import { readOf, SCAN } from '../inputs-and-outputs';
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

/**
 * Operators that Spark adds or drops depending on later steps, or on what it learns as the query
 * runs.
 */
const PLUMBING =
  /Exchange|Sort$|Columnar|AdaptiveSparkPlan|WindowGroupLimit|ShuffleMapStage|ResultStage/;

const FINGERPRINT_CACHE = new WeakMap<IOperator, string>();

/**
 * A key that is equal for two operators if they do the same work on the same sources. It ignores
 * columns that are only carried along, since Spark prunes those differently for each action.
 */
export function fingerprintOf(operator: IOperator): string {
  // A loop with its own stack, because a plan can be too deep for recursion.
  const waiting = [operator];
  const entered = new Set<IOperator>();
  for (let next = waiting.at(-1); next; next = waiting.at(-1)) {
    if (!FINGERPRINT_CACHE.has(next) && !entered.has(next)) {
      entered.add(next);
      waiting.push(...next.inputs.filter(input => !entered.has(input)));
    } else {
      const inputs = next.inputs.map(input => FINGERPRINT_CACHE.get(input)).join();
      const own = FINGERPRINT_CACHE.has(next) ? '' : workOf(next);
      FINGERPRINT_CACHE.set(
        next,
        FINGERPRINT_CACHE.get(next) ?? (own ? digestOf(`${own} ${inputs}`) : inputs)
      );
      waiting.pop();
    }
  }
  return FINGERPRINT_CACHE.get(operator) ?? '';
}

/**
 * Whether an operator only moves rows, sorts them or picks their columns, and computes nothing
 * costly.
 */
export function onlyPassesRowsOn(operator: IOperator): boolean {
  return workOf(operator) === '';
}

function workOf(operator: IOperator): string {
  const work = describeWork(operator);
  // Rows from an RDD or from the driver have no source name, so keep the column ids that tell them
  // apart.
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
    // Ignore null checks, which Spark adds depending on the later steps.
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

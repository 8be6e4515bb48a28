/** Names operators and stages in terms that the author of the query would recognise. */

import { readOf, SCAN, WRITE, writeOf } from '../inputs-and-outputs';
import { highest } from '../statistics';
import { costlyFunctionsIn, itemsInBrackets, itemsOf, keysOf } from './columns';
import { type IFragment, isSort } from './fragments';
import {
  AGGREGATE,
  ANY_WRITE,
  CACHE_SCAN,
  computesForEachRow,
  downstream,
  type IOperator,
  JOIN,
  PROJECT,
  PYTHON,
  rowsIn,
  rowsOut,
  upstream
} from './operators';

const MAX_NAMES = 3;
/** A plan shows these names in place of the function that the user gave to pandas-on-Spark. */
const PANDAS_WRAPPERS =
  /^(?:pudf|apply_func|pandas_apply|pandas_groupby_apply|pandas_transform|rename_output)$/;
/** Functions that are known to take long for a row. */
const HEAVY_FUNCTIONS =
  /^(?:sha\d?|md5|regexp_\w+|rlike|\w*json\w*|xpath\w*|levenshtein|aes_\w+|from_unixtime|date_format|parse_url|percentile|collect_(?:list|set))$/;
/** The operators that say most about what a stage does, the most informative first. */
const INFORMATIVE_OPERATORS = [
  PYTHON,
  /Generate/,
  JOIN,
  /Window/,
  /Sort$/,
  WRITE,
  AGGREGATE,
  SCAN,
  CACHE_SCAN,
  ANY_WRITE
];

/** `a`, `a and b`, `a, b, c and more`. */
export function listed(names: readonly string[]): string {
  const shown = names.length > MAX_NAMES ? [...names.slice(0, MAX_NAMES), 'more'] : names;
  return [shown.slice(0, -1).join(', '), shown.at(-1)].filter(Boolean).join(' and ');
}

/** The names as Python arguments: `"a", "b"`. */
export function quoted(names: readonly string[]): string {
  return names.map(name => JSON.stringify(name)).join(', ');
}

/**
 * The name of a table, or the last part of a path that is neither a partition folder nor a pattern.
 */
export function sourceName({ table, path }: { table?: string; path?: string }): string | undefined {
  // A JDBC source can be a whole query.
  return table && /\s/.test(table)
    ? 'a query'
    : (table ?? path?.split('/').findLast(part => /^[^=*]+$/.test(part)));
}

export function tablesOf(operator: IOperator): string[] {
  const scans = upstream(operator).filter(each => SCAN.test(each.name));
  return [...new Set(scans.flatMap(scan => sourceName(readOf(scan)) ?? []))];
}

/** Such as " of orders and users". Empty if the operator reads no table. */
export function ofTables(operator: IOperator): string {
  return listedAfter('of', tablesOf(operator));
}

/** Such as " on id and day" for the word "on". Empty if there are no names. */
export function listedAfter(word: string, names: readonly string[]): string {
  return names.length ? ` ${word} ${listed(names)}` : '';
}

/** The functions that a Python operator calls, without pandas-on-Spark's wrappers. */
export function pythonFunctionsOf({ summary }: IOperator): string[] {
  const calls = itemsOf(summary).flatMap(each =>
    each.startsWith('[') ? itemsInBrackets(each) : each
  );
  const names = calls.flatMap(call => /^(\w+|<lambda>)\(/.exec(call)?.[1] ?? []);
  return [...new Set(names)].filter(name => !PANDAS_WRAPPERS.test(name));
}

/** Such as "the Python function clean_text". */
export function nameOfPython(operators: readonly IOperator[]): string {
  const names = [...new Set(operators.flatMap(pythonFunctionsOf))];
  if (names.length > 0) {
    return `the Python function${names.length > 1 ? 's' : ''} ${listed(names)}`;
  }
  return operators.some(each => each.summary.includes('('))
    ? 'the function given to apply() or transform() of pandas-on-Spark'
    : 'the Python function';
}

/**
 * The operator that best describes a fragment. An operator that sees few of the rows is passed
 * over.
 */
export function mainOperator({ operators }: IFragment): IOperator | undefined {
  const rowsOf = (each: IOperator): number => Math.max(rowsIn(each), rowsOut(each) ?? 0);
  // Ignore a sort that Spark added for an aggregation, for a write's folders or for `randomSplit`.
  const isAddedSort = (each: IOperator): boolean => {
    const reader =
      each.name.endsWith('Sort') && downstream(each).find(({ name }) => !PROJECT.test(name));
    return !!reader && [AGGREGATE, ANY_WRITE, /^Sample$/].some(form => form.test(reader.name));
  };
  const informative = INFORMATIVE_OPERATORS.flatMap(form =>
    operators.filter(each => form.test(each.name) && !isAddedSort(each))
  );
  const most = highest(informative, rowsOf);
  return informative.find(each => 10 * rowsOf(each) >= most || /NestedLoop/.test(each.name));
}

/** Such as "the join on product". */
export function nameOfOperator(operator: IOperator): string {
  const { name } = operator;
  const forms: [RegExp, () => string][] = [
    [PYTHON, () => nameOfPython([operator])],
    [
      /Generate/,
      () => `the ${/^\w+/.exec(operator.summary)?.[0] ?? 'explode'}${ofTables(operator)}`
    ],
    [JOIN, () => `the join${listedAfter('on', keysOf(operator)) || ofTables(operator)}`],
    [/Window/, () => `the window${listedAfter('by', keysOf(operator)) || ofTables(operator)}`],
    [/Sort$/, () => `the sort${ofTables(operator)}`],
    [WRITE, () => `the write to ${sourceName(writeOf(operator)) ?? 'a table'}`],
    [AGGREGATE, () => `the aggregation${ofTables(operator)}${listedAfter('by', keysOf(operator))}`],
    [CACHE_SCAN, () => `reading the cache${ofTables(operator)}`],
    [SCAN, () => `the scan${ofTables(operator)}`]
  ];
  return forms.find(([form]) => form.test(name))?.[1]() ?? `the write${ofTables(operator)}`;
}

export function nameOfFragment(fragment: IFragment): string | undefined {
  const { top } = fragment;
  const main = mainOperator(fragment);
  if (top.parent && CACHE_SCAN.test(top.parent.name) && (!main || SCAN.test(main.name))) {
    return `filling the cache${ofTables(top)}`;
  }
  if (main && SCAN.test(main.name)) {
    // Expressions on each row run inside the scan's tasks, and Spark does not time them separately.
    const purpose = isSort(top) ? ' for the sort' : '';
    return `reading and computing the rows${ofTables(main)}${purpose}`;
  }
  const scan = main && WRITE.test(main.name) && fragment.sources.find(each => SCAN.test(each.name));
  return scan
    ? `reading ${listed(tablesOf(scan)) || 'a table'} and ${nameOfOperator(main).replace('the write', 'writing')}`
    : main && nameOfOperator(main);
}

/** "sha2() and md5()" */
export function listedCalls(functions: readonly string[]): string {
  return listed(functions.map(name => `${name}()`));
}

/**
 * Such as ", with sha2() and md5()": the fragment's functions that are known to be slow. They are
 * named because Spark does not time them separately.
 */
export function withHeavyFunctions({ operators }: IFragment): string {
  const names = operators.flatMap(heavyFunctionsOf);
  return names.length ? `, with ${listedCalls([...new Set(names)])}` : '';
}

export function heavyFunctionsOf(operator: IOperator): string[] {
  return (computesForEachRow(operator) ? costlyFunctionsIn(operator.summary) : [])
    .map(name => name.replace(/^partial_/, ''))
    .filter(name => HEAVY_FUNCTIONS.test(name));
}

/**
 * Such as " It runs the SortMergeJoin of orders and users." Empty if the plan does not show that.
 */
export function describeOperator(fragment: IFragment | undefined): string {
  const operator = fragment && mainOperator(fragment);
  if (!operator) {
    return '';
  }
  const name = ANY_WRITE.test(operator.name) ? 'write' : /^\w*/.exec(operator.name)?.[0];
  return ` It runs the ${name}${ofTables(operator)}.`;
}

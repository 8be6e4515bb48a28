/** Reads the columns and functions that a plan's text names. It never extracts literal values. */

import { AGGREGATE, type IOperator, JOIN, PROJECT, upstream, WINDOW } from './operators';

const ATTRIBUTE = /([^\s,()[\]#=]+)#(\d+)/g;
/**
 * Names that Spark or pandas-on-Spark make up for an expression, and that the user would not know.
 */
const MADE_UP_NAME = /^(?:_groupingexpression|_we?\d+|__\w+__|pythonUDF\d+|\d+)$/;
export const RANGE_TEST = / [<>]=? /;
/** Functions that cost almost nothing for each row. */
const CHEAP_FUNCTIONS =
  /^(?:isnotnull|isnull|isnan|cast|ansi_cast|coalesce|if|in|inset|not|and|or|when|then|else|abs|round|lower|upper|trim|length|substring|substr|concat|startswith|endswith|contains|some|list|decimal|decimaltype|checkoverflow|promote_precision|unscaledvalue|makedecimal|knownnotnull|knownfloatingpointnormalized|normalizenanandzero|empty2null|toprettystring|monotonically_increasing_id|might_contain|xxhash64|pmod|sqrt|floor|ceil|greatest|least|size|(?:partial_|merge_)?(?:count|count_if|sum|avg|min|max|first|last|(?:stddev|var|covar)\w*|corr|skewness|kurtosis))$/;

/** The items of a list, split at the commas that stand outside all brackets. */
export function itemsOf(list: string): string[] {
  return splitOutsideBrackets(list, ',');
}

function splitOutsideBrackets(text: string, separator: ',' | ' AND '): string[] {
  const items = [];
  let [depth, start] = [0, 0];
  for (const { 0: mark, index } of (text + separator).matchAll(/[()[\],]| AND /g)) {
    depth += Number('(['.includes(mark)) - Number(')]'.includes(mark));
    if (mark === separator && depth <= 0) {
      items.push(text.slice(start, index).trim());
      start = index + mark.length;
    }
  }
  return items.filter(Boolean);
}

/** The items of `[a, b]`. */
export function itemsInBrackets(text = ''): string[] {
  return itemsOf(/^\[(.*)\]$/s.exec(text.trim())?.[1] ?? '');
}

/**
 * The length of a list in a plan. Spark prints only the start of a long list, and then "N more
 * fields".
 */
export function lengthOfList(text = ''): number {
  return itemsInBrackets(text).length + Number(/(\d+) more fields\]$/.exec(text)?.[1] ?? 1) - 1;
}

/**
 * The columns in some expressions of the `owner` operator, by the names that the user gave them. A
 * made-up name is traced back to the columns that it was computed from.
 */
export function columnsIn(expressions: readonly string[], owner: IOperator): string[] {
  const names = expressions.flatMap(expression => {
    const whole = /^([^#()]+)#(\d+)L?$/.exec(expression);
    return (whole ? [whole] : [...expression.matchAll(ATTRIBUTE)]).flatMap(([id, name = '']) =>
      MADE_UP_NAME.test(name)
        ? sourcesOf(id, owner)
        : name.replace(/^__(?:this|that|left|right)_/, '')
    );
  });
  return [...new Set(names)];
}

function sourcesOf(id: string, owner: IOperator): string[] {
  const alias = ` AS ${id.replace(/L$/, '')}`;
  const maker = upstream(owner)
    .slice(1)
    .find(each => PROJECT.test(each.name) && each.summary.includes(alias));
  const expression = itemsInBrackets(maker?.summary).find(each => each.includes(alias));
  return maker && expression
    ? columnsIn([expression.slice(0, expression.indexOf(alias))], maker)
    : [];
}

/**
 * The expressions by which an operator joins, groups or partitions rows. For a join, `side` chooses
 * the left (0) or the right (1).
 */
export function keyExpressions({ name, summary }: IOperator, side = 0): string[] {
  if (AGGREGATE.test(name)) {
    return itemsInBrackets(itemsOf(summary.replace(/^\(?keys?=/, ''))[0]);
  }
  const lists = itemsOf(summary).filter(each => each.startsWith('['));
  if (JOIN.test(name)) {
    return itemsInBrackets(lists[side]);
  }
  if (name === 'WindowGroupLimit') {
    return lists.length > 1 ? itemsInBrackets(lists[0]) : [];
  }
  if (WINDOW.test(name)) {
    // Spark omits an empty list of partition keys, so the second list may be the sort order
    // instead.
    const keys = itemsInBrackets(lists[1]);
    return keys.some(each => / (?:ASC|DESC) NULLS/.test(each)) ? [] : keys;
  }
  const [partitioning = ''] = itemsOf(summary);
  return itemsOf(/^(?:hash|range)partitioning\((.*), \d+\)$/.exec(partitioning)?.[1] ?? '');
}

export function keysOf(operator: IOperator, side = 0): string[] {
  return columnsIn(keyExpressions(operator, side), operator);
}

/** The names of the functions that a text calls, in lower case, without the cheap ones. */
export function costlyFunctionsIn(text: string): string[] {
  const names = [...text.matchAll(/(?<![\w#])([A-Za-z_]\w*)\(/g)].map(([, name = '']) =>
    name.toLowerCase()
  );
  return [...new Set(names)].filter(name => !CHEAP_FUNCTIONS.test(name));
}

/**
 * The full text of each call of a costly function. A call nested in another is not listed
 * separately.
 */
export function costlyCallsIn(text: string): string[] {
  const calls: string[] = [];
  let [depth, start, outside] = [0, -1, 0];
  for (const { 0: mark, 1: name = '', index } of text.matchAll(
    /(?:(?<![\w#])([A-Za-z_]\w*))?\(|\)/g
  )) {
    if (mark === ')') {
      if (--depth === outside && start >= 0) {
        calls.push(text.slice(start, index + 1));
        start = -1;
      }
    } else {
      if (start < 0 && name && !CHEAP_FUNCTIONS.test(name.toLowerCase())) {
        [start, outside] = [index, depth];
      }
      depth++;
    }
  }
  return calls;
}

/** The parts of `((a AND b) AND c)`. */
export function conjunctsOf(condition: string): string[] {
  const parts: string[] = [];
  const waiting = [condition];
  for (let next = waiting.pop(); next !== undefined; next = waiting.pop()) {
    const halves = next.startsWith('(') ? splitOutsideBrackets(next.slice(1, -1), ' AND ') : [];
    if (halves.length > 1) {
      waiting.push(...halves.reverse());
    } else {
      parts.push(next);
    }
  }
  return parts;
}

/** The condition that a join tests besides its keys. Empty if it has none. */
export function conditionOf({ summary }: IOperator): string {
  return itemsOf(summary).find(each => !each.startsWith('[') && each.includes('#')) ?? '';
}

/**
 * The columns that a table's folders are named after. They are in the scan's output, but not in the
 * schema that it reads from the files.
 */
export function partitionColumnsOf(scan: IOperator): string[] {
  const schema = scan.field('ReadSchema');
  const output = columnsIn(itemsInBrackets(scan.field('Output')), scan);
  if (
    !schema?.endsWith('>') ||
    schema.includes('...') ||
    !scan.metric('number of partitions read')
  ) {
    return [];
  }
  return output.filter(name => !schema.includes(`<${name}:`) && !schema.includes(`,${name}:`));
}

/**
 * The columns of a write's `partitionBy`, which are the only list of columns among its arguments.
 */
export function folderColumnsOf(write: IOperator): string[] {
  const list = itemsOf(write.arguments).find(each => /^\[[^=]*#\d+L?\]$/.test(each));
  return columnsIn(itemsInBrackets(list), write);
}

/**
 * The filters that a scan hands to its source, without the null checks that Spark adds by itself.
 */
export function pushedFiltersOf(scan: IOperator): string[] {
  return itemsInBrackets(scan.field('PushedFilters')).filter(each => !/^\*?IsNotNull\(/.test(each));
}

/**
 * Turns `amount#12L` into `amount`. The ids differ from query to query, and would spoil
 * comparisons.
 */
export function withoutColumnIds(text: string): string {
  return text.replace(/#\d+L?/g, '');
}

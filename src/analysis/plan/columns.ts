/** The columns and functions that a plan's text names. The values in it are never read. */

import { AGGREGATE, type IOperator, JOIN, PROJECT, upstream, WINDOW } from './operators';

const ATTRIBUTE = /([^\s,()[\]#=]+)#(\d+)/g;
/** Spark's and pandas-on-Spark's own names for an expression. */
const MADE_UP = /^(?:_groupingexpression|_we?\d+|__\w+__|pythonUDF\d+|\d+)$/;
export const RANGE_TEST = / [<>]=? /;
/** They cost next to nothing for a row. */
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

/** Spark prints only the start of a long list, and then how many more it has. */
export function lengthOfList(text = ''): number {
  return itemsInBrackets(text).length + Number(/(\d+) more fields\]$/.exec(text)?.[1] ?? 1) - 1;
}

/** As the user named them. `user` is the operator that has these expressions. */
export function columnsIn(expressions: readonly string[], user: IOperator): string[] {
  const names = expressions.flatMap(expression => {
    const whole = /^([^#()]+)#(\d+)L?$/.exec(expression);
    return (whole ? [whole] : [...expression.matchAll(ATTRIBUTE)]).flatMap(([id, name = '']) =>
      MADE_UP.test(name) ? sourcesOf(id, user) : name.replace(/^__(?:this|that|left|right)_/, '')
    );
  });
  return [...new Set(names)];
}

function sourcesOf(id: string, user: IOperator): string[] {
  const alias = ` AS ${id.replace(/L$/, '')}`;
  const maker = upstream(user)
    .slice(1)
    .find(each => PROJECT.test(each.name) && each.summary.includes(alias));
  const expression = itemsInBrackets(maker?.summary).find(each => each.includes(alias));
  return maker && expression
    ? columnsIn([expression.slice(0, expression.indexOf(alias))], maker)
    : [];
}

/** The expressions by which it joins, groups or partitions rows. Of a join, those of one side. */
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
    // Spark leaves an empty list out, and the last may be the order.
    const keys = itemsInBrackets(lists[1]);
    return keys.some(each => / (?:ASC|DESC) NULLS/.test(each)) ? [] : keys;
  }
  const [partitioning = ''] = itemsOf(summary);
  return itemsOf(/^(?:hash|range)partitioning\((.*), \d+\)$/.exec(partitioning)?.[1] ?? '');
}

export function keysOf(operator: IOperator, side = 0): string[] {
  return columnsIn(keyExpressions(operator, side), operator);
}

/** In lower case, apart from those that cost next to nothing. */
export function costlyFunctionsIn(text: string): string[] {
  const names = [...text.matchAll(/(?<![\w#])([A-Za-z_]\w*)\(/g)].map(([, name = '']) =>
    name.toLowerCase()
  );
  return [...new Set(names)].filter(name => !CHEAP_FUNCTIONS.test(name));
}

/** The calls of those functions, whole. One within another is not listed apart. */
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

/** What a join tests beside its keys. Empty if nothing. */
export function conditionOf({ summary }: IOperator): string {
  return itemsOf(summary).find(each => !each.startsWith('[') && each.includes('#')) ?? '';
}

/** The columns of a scan of files that its folders are named for: read, but from no file. */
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

/** Those of a write's `partitionBy`. They are the only list of attributes among a write's arguments. */
export function folderColumnsOf(write: IOperator): string[] {
  const list = itemsOf(write.arguments).find(each => /^\[[^=]*#\d+L?\]$/.test(each));
  return columnsIn(itemsInBrackets(list), write);
}

/** Those that a scan hands to its source, apart from the checks for null that Spark derives. */
export function pushedFiltersOf(scan: IOperator): string[] {
  return itemsInBrackets(scan.field('PushedFilters')).filter(each => !/^\*?IsNotNull\(/.test(each));
}

/** Spark numbers each column anew for each query, as in `amount#12L`. */
export function withoutColumnIds(text: string): string {
  return text.replace(/#\d+L?/g, '');
}

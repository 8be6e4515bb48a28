/** The texts are as Spark 4.3 prints them. */

import { conditionOf, conjunctsOf, costlyCallsIn, itemsOf } from '../../src/analysis/plan/columns';
import type { IOperator } from '../../src/analysis/plan/operators';

test('a list is split only at its own commas, and keeps an AND within an item', () => {
  expect(itemsOf('[a#1, b#2], Inner, f(a#1, 2) AND b#2')).toEqual([
    '[a#1, b#2]',
    'Inner',
    'f(a#1, 2) AND b#2'
  ]);
});

test.each([
  ['((isnotnull(id#7L) AND ((id#7L % 6) = 0)) AND (n#2 >= 49))', 3],
  ['((a#1 = 1) OR ((b#2 = 2) AND (c#3 = 3)))', 1],
  ['StartsWith(url#13, 00)', 1]
])('%s has %i parts that must all hold', (condition, count) => {
  expect(conjunctsOf(condition)).toHaveLength(count);
});

test('a costly call is taken whole, also from within a cheap one', () => {
  const text = '[partial_max(cast(sha2(md5(url#13), 512) as binary)), round(n#2), hex(id#7L)]';
  expect(costlyCallsIn(text)).toEqual(['sha2(md5(url#13), 512)', 'hex(id#7L)']);
});

test.each([
  ['[a#1], [b#2], Inner, BuildRight, (ts#9L >= since#8L), false, false', '(ts#9L >= since#8L)'],
  ['[a#1], [b#2], Inner, BuildRight, false, false', ''],
  ['BuildRight, Inner, array_contains(words#3, term#4)', 'array_contains(words#3, term#4)']
])('the join %s has the condition "%s"', (summary, condition) => {
  expect(conditionOf({ summary } as IOperator)).toBe(condition);
});

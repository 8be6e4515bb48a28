import { answerOf, previewOf } from '../../src/analysis/keys/key-answer';
import type { IKeySubject } from '../../src/analysis/keys/key-subject';
import type { IKeyCounts } from '../../src/model/kernel/keys';

function joinOf(how: string, positions: number[], more: Partial<IKeySubject> = {}): IKeySubject {
  const sides = positions.map(position => ({ position, keys: ['id#1'] }));
  return {
    question: {
      runId: 'r',
      action: 0,
      operator: 'join',
      earlierJoins: 0,
      sides,
      keepsNulls: true,
      fraction: 0.02
    },
    sides: ['orders', 'users'].map(name => ({
      variable: name,
      name,
      columns: ['id'],
      isPlain: true
    })),
    how,
    ...more
  };
}

function countsOf(type: string, ...keys: [value: string | null, weight: number][]): IKeyCounts {
  return {
    types: [type],
    total: 1000,
    keys: keys.map(([value, weight]) => ({ values: [value], weight, otherRows: 60, isCut: false }))
  };
}

describe('Show keys', () => {
  it('shows its query beforehand, on the variable or on the source that the kernel names', () => {
    expect(previewOf(joinOf('inner', [0]), [''])).toBe('orders.sample(0.02).groupBy("id").count()');
    expect(previewOf(joinOf('inner', [1]), ['spark.table("u")'])).toMatch(
      /^spark.table\("u"\).sample/
    );
  });

  it('sets the rows of a frequent value apart, and keeps the order of the sides', () => {
    const answer = answerOf(joinOf('inner', [1]), countsOf('long', ['0', 600], ['7', 1]));
    expect(answer.sentence).toBe('id 0 has 60% of the rows of users.');
    expect(answer.code!.split('\n')).toEqual([
      'is_hot = users["id"].eqNullSafe(0)',
      'usual = orders.join(users.where(~is_hot), ["id"])',
      'matches = orders.where(orders["id"].eqNullSafe(0)).hint("broadcast")',
      'joined = usual.unionByName(matches.join(users.where(is_hot), ["id"]))'
    ]);
  });

  it('joins no nulls, and adds them back', () => {
    const answer = answerOf(joinOf('left', [0]), countsOf('long', [null, 900], ['7', 1]));
    expect(answer.sentence).toBe('id null has 90% of the rows of orders.');
    expect(answer.code).toContain('usual = orders.where(~is_hot).join(users, ["id"], "left")');
    expect(answer.code).toContain(
      'usual.unionByName(orders.where(is_hot), allowMissingColumns=True)'
    );
  });

  it('writes a text as a Python literal, and tells the text "null" from a null', () => {
    const answer = answerOf(
      joinOf('inner', [0]),
      countsOf('string', ['");\nx("', 500], ['null', 400], ['a', 1])
    );
    expect(answer.keys.map(key => key.value)).toEqual([String.raw`"\");\nx(\""`, '"null"', '"a"']);
    expect(answer.code!.split('\n')[0]).toBe(
      String.raw`is_hot = (orders["id"].eqNullSafe("\");\nx(\"") | orders["id"].eqNullSafe("null"))`
    );
  });

  it.each([
    [
      'a join that keeps every row of the other side',
      joinOf('left', [1]),
      countsOf('long', ['0', 600])
    ],
    ['a number that Python cannot read', joinOf('inner', [0]), countsOf('double', ['NaN', 600])],
    ['bytes', joinOf('inner', [0]), countsOf('binary', ['ab', 600])],
    ['keys that are even', joinOf('inner', [0]), countsOf('long', ['1', 100], ['2', 99])]
  ])('writes no code for %s', (_, subject, counts) => {
    expect(answerOf(subject, counts).code).toBeUndefined();
  });

  it('tells one value that multiplies rows from keys that all repeat', () => {
    const subject = joinOf('inner', [0, 1]);
    expect(answerOf(subject, countsOf('long', ['-1', 800], ['2', 1]))).toMatchObject({
      sentence: 'id -1 makes 80% of the joined rows, and has 60 rows in users.',
      code: 'users = users.where(~users["id"].eqNullSafe(-1))'
    });
    expect(answerOf(subject, countsOf('long', ['1', 2], ['2', 1])).code).toBe(
      'users = users.dropDuplicates(["id"])'
    );
  });
});

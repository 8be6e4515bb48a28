/** Puts a count of keys into words, with a remedy for that key and those DataFrames. */

import type { IKeyCounts } from '../../model/kernel/keys';
import { formatShare, plural } from '../format';
import { quoted } from '../plan/wording';
import type { IKeySubject, INamedSide } from './key-subject';

export interface IKeyAnswer {
  /** Such as "customer_id 0 has 60% of the rows." */
  sentence: string;
  /** The heaviest keys. */
  keys: { value: string; share: number; otherRows?: number }[];
  advice?: string;
  /** Python that follows the advice. */
  code?: string;
}

type Key = IKeyCounts['keys'][number];

/** A key stands out if it has this share, and this many times the share of the last key listed. */
const HOT = { share: 0.05, factor: 3, shareAlone: 0.3 };
const NUMBER_TYPES = /^(?:byte|short|integer|long|float|double|decimal)$/;
const TEXT_TYPES = /^(?:string|varchar|char|date|timestamp\w*)$/;

/** The query that a count runs, in PySpark. `sources` has the code for a side that is read anew. */
export function previewOf({ question, sides }: IKeySubject, sources: readonly string[]): string {
  const [own = '', other] = question.sides.map(({ position }, place) => {
    const { variable, columns = [] } = sides[position] ?? {};
    const rows =
      sources[place] ||
      variable ||
      (sides.length > 1 ? ['left_side', 'right_side'][position] : 'rows');
    const sample = place === 0 && question.fraction < 1 ? `.sample(${question.fraction})` : '';
    return `${rows}${sample}.groupBy(${quoted(columns)}).count()`;
  });
  return other ? `${own}\n${other}\n# A key's two counts multiply.` : own;
}

export function answerOf(subject: IKeySubject, { keys, total, types }: IKeyCounts): IKeyAnswer {
  const { question, sides } = subject;
  const position = question.sides[0]?.position ?? 0;
  const [own, other] = [sides[position], sides[1 - position]];
  const [first] = keys;
  if (!own || !first) {
    return { sentence: 'The sample has no rows.', keys: [] };
  }
  const isMultiplied = question.sides.length > 1;
  const valueOf = (key: Key): string => {
    const texts = key.values.map((value, place) =>
      value === null
        ? 'null'
        : NUMBER_TYPES.test(types[place] ?? '')
          ? value
          : JSON.stringify(value)
    );
    return (texts.length > 1 ? `(${texts.join(', ')})` : texts.join()) + (key.isCut ? '…' : '');
  };
  const shareOf = (key: Key): number => key.weight / total;
  const least = keys.at(-1)?.weight ?? 0;
  const hot = keys.filter(
    key =>
      shareOf(key) >= HOT.shareAlone ||
      (shareOf(key) >= HOT.share && key.weight >= HOT.factor * least)
  );
  const name = own.columns.length > 1 ? `(${own.columns.join(', ')})` : own.columns.join();
  const share = shareOf(first) < 0.005 ? 'under 1%' : formatShare(shareOf(first));
  const fact = isMultiplied
    ? `${name} ${valueOf(first)} makes ${share} of the joined rows, and has ${plural(first.otherRows, 'row')} in ${other?.name}.`
    : `${name} ${valueOf(first)} has ${share} of the rows of ${own.name}.`;
  const remedy = isMultiplied
    ? remedyForMultiplied(hot, types, other)
    : hot.length > 0 && remedyForSkew(subject, hot, types, position);
  return {
    sentence: hot.length ? fact : `No value stands out: ${fact}`,
    keys: keys.map(key => ({
      value: valueOf(key),
      share: shareOf(key),
      otherRows: isMultiplied ? key.otherRows : undefined
    })),
    ...remedy
  };
}

type Remedy = Pick<IKeyAnswer, 'advice' | 'code'>;

function remedyForMultiplied(hot: Key[], types: string[], side: INamedSide | undefined): Remedy {
  const frame = side?.variable ?? 'smaller_side';
  const test = side && hot.length > 0 && testFor(frame, side, hot, types);
  if (test) {
    return {
      advice: `If ${hot.length > 1 ? 'those values stand' : 'that value stands'} for "none", leave ${hot.length > 1 ? 'them' : 'it'} out before the join:`,
      code: `${frame} = ${frame}.where(~${test})`
    };
  }
  return side?.isPlain
    ? {
        advice: `If you mean one row of ${side.name} for each key, put this before the join:`,
        code: `${frame} = ${frame}.dropDuplicates([${quoted(side.columns)}])`
      }
    : {};
}

function remedyForSkew(
  subject: IKeySubject,
  hot: Key[],
  types: string[],
  position: number
): Remedy {
  const { sides, how = '', hasCondition, result = 'joined' } = subject;
  const names = sides.map(
    (side, place) =>
      side.variable ?? (sides.length > 1 ? ['left_side', 'right_side'][place] : 'rows') ?? ''
  );
  const [own, other] = [sides[position], sides[1 - position]];
  const [ownName = '', otherName = ''] = [names[position], names[1 - position]];
  const test = own && testFor(ownName, own, hot, types);
  const those = hot.length > 1 ? 'those values' : 'that value';
  if (!test || !own) {
    return {};
  }
  if (!other) {
    return {
      advice: `All rows of a value go to one task. If ${those} can be left out, put this before the step:`,
      code: `${ownName} = ${ownName}.where(~${test})`
    };
  }
  const isOnNames = own.columns.join() === other.columns.join();
  const equalities = own.columns.map(
    (column, place) =>
      `${ownName}[${quoted([column])}] == ${otherName}[${quoted(other.columns.slice(place, place + 1))}]`
  );
  const on = isOnNames ? `[${quoted(own.columns)}]` : `[${equalities.join(', ')}]`;
  const join = (ownRows: string, otherRows: string): string => {
    const [left, right] = position ? [otherRows, ownRows] : [ownRows, otherRows];
    return `${left}.join(${right}, ${on}${how === 'inner' ? '' : `, ${quoted([how])}`})`;
  };
  const start = [`is_hot = ${test}`, `usual = ${join(`${ownName}.where(~is_hot)`, otherName)}`];
  const remarks = [
    ...sides.flatMap(({ variable, name }, place) =>
      variable
        ? []
        : `# ${names[place]} stands for ${name.replace(/\s+/g, ' ')}, as it enters the join.`
    ),
    ...(hasCondition ? ["# Add the rest of your join's condition to each join."] : [])
  ];
  const finish = (advice: string, lines: string[]): Remedy => ({
    advice,
    code: [...remarks, ...start, ...lines].join('\n')
  });
  if (hot.every(key => key.values.includes(null))) {
    return finish(
      'A null matches nothing, so those rows need no join. Set them apart, and add them back:',
      [`${result} = usual.unionByName(${ownName}.where(is_hot), allowMissingColumns=True)`]
    );
  }
  // Spark cannot broadcast a side whose every row the join must keep.
  const canBroadcast = (position ? ['inner', 'right'] : ['inner', 'left', 'semi', 'anti']).includes(
    how
  );
  const otherTest = testFor(otherName, other, hot, types);
  return canBroadcast && otherTest
    ? finish(`Join the rows of ${those} by broadcast, so that they stay spread over all tasks:`, [
        `matches = ${otherName}.where(${otherTest}).hint("broadcast")`,
        `${result} = usual.unionByName(${join(`${ownName}.where(is_hot)`, 'matches')})`
      ])
    : {
        advice: `This join must keep every row of ${other.name}, so Spark cannot broadcast it. Aggregate or filter the rows of ${those} in ${own.name} first.`
      };
}

/** A condition that is true for these keys, and never null. Undefined if a value cannot be written. */
function testFor(
  frame: string,
  side: INamedSide,
  keys: Key[],
  types: string[]
): string | undefined {
  const tests = keys.map(key =>
    key.values.map((value, place) => {
      const literal = key.isCut ? undefined : literalOf(value, types[place] ?? '');
      const column = `${frame}[${quoted(side.columns.slice(place, place + 1))}]`;
      return (
        literal && (value === null ? `${column}.isNull()` : `${column}.eqNullSafe(${literal})`)
      );
    })
  );
  if (!side.isPlain || side.columns.length !== types.length || !tests.flat().every(Boolean)) {
    return undefined;
  }
  const whole = tests.map(parts => parts.join(' & ')).join(' | ');
  return tests.flat().length > 1 ? `(${whole})` : whole;
}

function literalOf(value: string | null, type: string): string | undefined {
  if (value === null) {
    return 'None';
  }
  if (type === 'boolean') {
    return value === 'true' ? 'True' : 'False';
  }
  if (NUMBER_TYPES.test(type)) {
    return /^-?\d+(?:\.\d+)?(?:E-?\d+)?$/.test(value) ? value : undefined;
  }
  return TEXT_TYPES.test(type) ? JSON.stringify(value) : undefined;
}

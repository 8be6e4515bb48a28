import type { IRecordedQuery } from '../../model/recording';
import { formatRows } from '../format';
import { itemsOf, keysOf } from '../plan/columns';
import { stagesRunning } from '../plan/fragments';
import { isPlumbing } from '../plan/likeness';
import {
  AGGREGATE,
  downstream,
  FILTER,
  type IOperator,
  JOIN,
  operatorsOf,
  ROWS,
  rowsIn,
  rowsOut,
  sqlIdOf,
  upstream
} from '../plan/operators';
import { after, listed, nameOfOperator, ofTables, quoted, tablesOf } from '../plan/wording';
import { highest } from '../statistics';
import { estimate, type IObservation, type IRuleInput, type Rule } from './rule';
import { isMllibQuery, savedByFewerRows } from './stage-facts';

/** Fewer added rows than this cannot be why a stage is slow. */
const FLOOR_ROWS = 100_000;
/** An added row is taken to cost no more, unless the plan shows that it goes through Python. */
const MOST_MS_A_ROW = 0.02;
/** Each distinct count copies every row, and the copies are costly: all of them are shuffled. */
const DISTINCT_FACTOR = 2;

interface IExplosion {
  before: number;
  factor: number;
  message: string;
  advice: string;
  hasNoRemedy?: boolean;
}

/** An operator makes many times the rows that it reads, and the rest of its stage works on them all. */
export const rowExplosion: Rule = input =>
  input.queries.flatMap(query =>
    operatorsOf(query).flatMap(operator => {
      const rows = operator.metric(ROWS) ?? 0;
      // An estimator for many columns explodes them itself.
      const isUsers = !(operator.summary.startsWith('posexplode(array(') && isMllibQuery(query));
      const explosion = rows >= FLOOR_ROWS && isUsers && explosionOf(operator, rows, input);
      return explosion && explosion.before > 0 && rows >= explosion.factor * explosion.before
        ? observe(operator, rows, explosion, query, input)
        : [];
    })
  );

function observe(
  operator: IOperator,
  rows: number,
  { before, message, advice, hasNoRemedy }: IExplosion,
  query: IRecordedQuery,
  input: IRuleInput
): IObservation {
  const later = downstream(operator);
  const shrinking = later.findIndex(each => (rowsOut(each) ?? 0) < 2 * before);
  const burdened = [operator, ...(shrinking < 0 ? later : later.slice(0, shrinking + 1))];
  const stages = stagesRunning(input.application, query, burdened);
  const isUnbounded = burdened.some(each => /Python|InPandas/.test(each.name));
  const addedMs = isUnbounded ? Infinity : (rows - before) * MOST_MS_A_ROW;
  const lostMs = savedByFewerRows(stages, 1 - before / rows, addedMs, input);
  return {
    message,
    advice,
    stageId: stages[0]?.record.stageId,
    sqlId: sqlIdOf(query),
    stages,
    cause: `${nameOfOperator(operator)} ${advice.replace(/\d/g, '')}`,
    // With no later step that merges or drops the rows, they are the result that was asked for.
    ...((hasNoRemedy || (shrinking < 0 && !JOIN.test(operator.name))) && { severity: 'info' }),
    ...estimate(lostMs, input)
  };
}

function explosionOf(operator: IOperator, rows: number, input: IRuleInput): IExplosion | undefined {
  const { name } = operator;
  const factor = input.thresholds.rowExplosionFactor;
  if (/(?:Hash|SortMerge)Join/.test(name)) {
    // With both sides aggregated, the pairs are meant, and nothing is left to advise.
    const isAggregated = (side: IOperator): boolean =>
      AGGREGATE.test(upstream(side).find(each => !isPlumbing(each))?.name ?? '');
    return operator.inputs.every(isAggregated) ? undefined : { factor, ...ofJoin(operator, rows) };
  }
  if (/Generate$/.test(name)) {
    return { factor, ...ofExplode(operator, rows) };
  }
  if (!/Expand$/.test(name)) {
    return undefined;
  }
  // Spark's own columns tell what the copies are for. Those of `unpivot` are its result.
  const reader = downstream(operator).find(each => AGGREGATE.test(each.name));
  const text = `${operator.summary} ${reader?.summary}`;
  if (/\bwindow#\d+/.test(operator.summary) || operator.summary.includes('named_struct(start,')) {
    return { factor, ...ofSlidingWindow(operator, rows) };
  }
  if (/\bspark_grouping_id#/.test(text)) {
    return { factor, ...ofCube(operator, rows, reader) };
  }
  return /\bgid#/.test(text)
    ? { factor: DISTINCT_FACTOR, ...ofDistinct(operator, rows) }
    : undefined;
}

type Words = Omit<IExplosion, 'factor'>;

function growth(before: number, rows: number): string {
  return `${formatRows(before)} rows into ${formatRows(rows)}`;
}

function ofJoin(join: IOperator, rows: number): Words {
  const sizes = join.inputs.map(side => rowsOut(side) ?? NaN);
  const before = highest(sizes, size => size);
  const side = sizes.length === 2 ? Number(sizes[0] === before) : 1;
  const keys = keysOf(join, side);
  const [tables = [], others = []] = [side, 1 - side].map(place => {
    const input = join.inputs[place];
    return input ? tablesOf(input) : [];
  });
  const [name = 'the smaller side'] =
    tables.length === 1 ? tables.filter(each => !others.includes(each)) : [];
  const next = downstream(join).find(each => (rowsOut(each) ?? rows) < rows / 2);
  const one = keys.length ? `dropDuplicates([${quoted(keys)}])` : 'dropDuplicates() with the keys';
  return {
    before,
    message:
      `The join${after('on', keysOf(join))} turns ${growth(before, rows)}: a row finds about ` +
      `${formatRows(rows / before)} in ${name} with the same ${listed(keys) || 'key'}.`,
    advice:
      next && JOIN.test(next.name)
        ? `${nameOfOperator(next).replace(/^t/, 'T')} then drops most of them. Join that table first, so that its keys are a part of this join's condition.`
        : `If you mean one row for each, call ${one} on ${name} before the join. ` +
          'If you mean all pairs, aggregate each side before the join as far as the result allows.'
  };
}

function ofExplode(generate: IOperator, rows: number): Words {
  const before = rowsIn(generate);
  const name = /^\w+/.exec(itemsOf(generate.summary)[0] ?? '')?.[0] ?? 'explode';
  const next = downstream(generate).find(each => (rowsOut(each) ?? rows) < rows / 2);
  const isFiltered = next && FILTER.test(next.name);
  return {
    before,
    message: `The ${name}${ofTables(generate)} turns ${growth(before, rows)}.`,
    hasNoRemedy: isFiltered,
    advice: isFiltered
      ? `A filter then drops most of them. To filter the array first is no quicker: only fewer rows or shorter arrays are.`
      : next
        ? `They are merged again afterwards. Aggregate before the ${name}, by the columns that make the array, or work on the array whole with F.aggregate() or F.transform().`
        : `If all of them are needed, this is their price. Otherwise filter the rows before the ${name}.`
  };
}

function ofCube(expand: IOperator, rows: number, aggregate: IOperator | undefined): Words {
  const before = rowsIn(expand);
  const hasFewGroups = 10 * ((aggregate && rowsOut(aggregate)) ?? rows) < rows;
  return {
    before,
    message: `The cube, rollup or grouping sets${ofTables(expand)} copy each row for every grouping, which turns ${growth(before, rows)}.`,
    advice: hasFewGroups
      ? 'Aggregate by all of its columns first, with a plain groupBy, and take the cube of that result.'
      : 'Name only the groupings that you need, with GROUPING SETS.'
  };
}

function ofSlidingWindow(expand: IOperator, rows: number): Words {
  const before = rowsIn(expand);
  return {
    before,
    message: `A sliding time window${ofTables(expand)} copies each row for every window that holds it, which turns ${growth(before, rows)}.`,
    advice: 'Aggregate first by a window as long as the slide, and slide over that result.'
  };
}

function ofDistinct(expand: IOperator, rows: number): Words {
  const before = rowsIn(expand);
  return {
    before,
    message: `Several distinct counts in one aggregation${ofTables(expand)} copy each row for every count, which turns ${growth(before, rows)}.`,
    advice:
      'If an error of about 5% will do, use approx_count_distinct() in place of the distinct counts: it makes no copies.'
  };
}

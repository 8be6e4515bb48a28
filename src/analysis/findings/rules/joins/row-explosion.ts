import { asText } from '../../../../model/values/json';
import { type IRecordedQuery, isPartial } from '../../../../model/application/query';
import { itemsOf } from '../../../plan/columns';
import { stagesRunning } from '../../../plan/fragments';
import {
  AGGREGATE,
  downstream,
  FILTER,
  type IOperator,
  JOIN,
  KEYED_JOIN,
  operatorsOf,
  PROJECT,
  ROWS,
  rowsIn,
  rowsOut,
  sqlIdOf,
  upstream
} from '../../../plan/operators';
import { nameOfOperator, ofTables } from '../../../plan/wording';
import {
  describeGrowth,
  rangeJoinObservations,
  type IGrowth,
  growthOfJoin
} from './multiplying-joins';
import { estimatedCost, type IObservation, type IRuleInput, type Rule } from '../../rule';
import { isMllibQuery, savedByFewerRows } from '../../stage-facts';

const GENERATE = /Generate$/;
/** An operator that makes fewer rows than this cannot be why a stage is slow. */
const FLOOR_ROWS = 100_000;
/** The most task time that an added row is taken to cost, unless the row goes through Python. */
const MAX_MS_PER_ROW = 0.02;
/**
 * The factor for distinct counts. It is low because each count copies every row, and all the copies
 * are shuffled.
 */
const DISTINCT_FACTOR = 2;

interface IExplosion extends IGrowth {
  /** The operator is reported if it makes at least this many rows for each row that it reads. */
  factor: number;
}

/** An operator makes many times the rows that it reads, and the rest of its stage works on them all. */
export const rowExplosion: Rule = input =>
  input.queries.flatMap(query => [
    ...countedExplosions(query, input),
    ...rangeJoinObservations(query, input)
  ]);

function countedExplosions(query: IRecordedQuery, input: IRuleInput): IObservation[] {
  return operatorsOf(query).flatMap(operator => {
    const rows = operator.metric(ROWS) ?? 0;
    const explosion =
      rows >= FLOOR_ROWS && !isAddedBySpark(operator, query) && explosionOf(operator, query, input);
    return explosion && explosion.before > 0 && rows >= explosion.factor * explosion.before
      ? observe(operator, rows, explosion, query, input)
      : [];
  });
}

/**
 * Whether Spark added this explode itself, as `approxQuantile` and estimators for many columns do.
 */
function isAddedBySpark({ summary }: IOperator, query: IRecordedQuery): boolean {
  return (
    summary.startsWith('posexplode(array(') &&
    (isMllibQuery(query) || /\[index#\d+, value#\d+\]$/.test(summary))
  );
}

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
  const addedMs = isUnbounded ? Infinity : (rows - before) * MAX_MS_PER_ROW;
  const lostMs = savedByFewerRows(stages, 1 - before / rows, addedMs, input);
  return {
    message: isPartial(query) ? `${message} The query is still running.` : message,
    advice,
    blames: { operator },
    keyed: operator,
    stageId: stages[0]?.record.stageId,
    sqlId: sqlIdOf(query),
    stages,
    cause: `${nameOfOperator(operator)} ${advice.replace(/\d/g, '')}`,
    // If no later step merges or drops the added rows, they are the result that the user asked for.
    ...((hasNoRemedy || (shrinking < 0 && !JOIN.test(operator.name))) && { severity: 'info' }),
    ...estimatedCost(lostMs, input)
  };
}

function explosionOf(
  operator: IOperator,
  query: IRecordedQuery,
  input: IRuleInput
): IExplosion | undefined {
  const { name } = operator;
  const rows = operator.metric(ROWS) ?? 0;
  const factor = input.thresholds.rowExplosionFactor;
  if (KEYED_JOIN.test(name)) {
    const joined = growthOfJoin(operator, factor);
    // Half the factor is enough for a join, which outgrows its larger side only if keys repeat on
    // both sides.
    return joined && { factor: factor / 2, ...joined };
  }
  if (GENERATE.test(name)) {
    const isFirstOfTwo = downstream(operator).some(each => explodeBeside(each) === operator);
    return isFirstOfTwo ? undefined : { factor, ...growthOfExplode(operator, rows) };
  }
  if (!/Expand$/.test(name)) {
    return undefined;
  }
  // An Expand copies rows, and the columns that Spark adds show why. The copies of `unpivot` are
  // its result, and are not reported.
  const reader = downstream(operator).find(each => AGGREGATE.test(each.name));
  const text = `${operator.summary} ${reader?.summary}`;
  if (/\bwindow#\d+/.test(operator.summary) || operator.summary.includes('named_struct(start,')) {
    return { factor, ...growthOfSlidingWindow(operator, rows) };
  }
  if (/\bspark_grouping_id#/.test(text)) {
    return { factor, ...growthOfCube(operator, rows, reader) };
  }
  return /\bgid#/.test(text)
    ? { factor: DISTINCT_FACTOR, ...growthOfDistinct(operator, rows, query) }
    : undefined;
}

/** The explode just before this one, if the two explode different arrays of the same row. */
function explodeBeside(generate: IOperator): IOperator | undefined {
  const earlier = GENERATE.test(generate.name)
    ? upstream(generate)
        .slice(1)
        .find(({ name }) => !PROJECT.test(name) && !FILTER.test(name))
    : undefined;
  const carried = earlier && GENERATE.test(earlier.name) && itemsOf(earlier.summary)[1];
  const arrays = itemsOf(generate.summary)[0]?.match(/#\d+/g) ?? [];
  const ids: string[] = (carried && carried.match(/#\d+/g)) || [];
  return arrays.length > 0 && arrays.every(id => ids.includes(id)) ? earlier : undefined;
}

function growthOfExplode(generate: IOperator, rows: number): IGrowth {
  const before = rowsIn(generate);
  const name = /^\w+/.exec(itemsOf(generate.summary)[0] ?? '')?.[0] ?? 'explode';
  const next = downstream(generate).find(each => (rowsOut(each) ?? rows) < rows / 2);
  if (explodeBeside(generate)) {
    return {
      before,
      message: `A second ${name}${ofTables(generate)} pairs every element of one array with every element of another, which turns ${describeGrowth(before, rows)}.`,
      advice:
        'If the elements belong together by position, explode F.arrays_zip() of the arrays, once. If you mean all pairs, this is their price.'
    };
  }
  const isFiltered = next && FILTER.test(next.name);
  return {
    before,
    message: `The ${name}${ofTables(generate)} turns ${describeGrowth(before, rows)}.`,
    hasNoRemedy: isFiltered,
    advice: isFiltered
      ? `A filter then drops most of them. To filter the array first is no quicker: only fewer rows or shorter arrays are.`
      : next
        ? `They are merged again afterwards. Aggregate before the ${name}, by the columns that make the array, or work on the array whole with F.aggregate() or F.transform().`
        : `If all of them are needed, this is their price. Otherwise filter the rows before the ${name}.`
  };
}

function growthOfCube(expand: IOperator, rows: number, aggregate: IOperator | undefined): IGrowth {
  const before = rowsIn(expand);
  const hasFewGroups = 10 * ((aggregate && rowsOut(aggregate)) ?? rows) < rows;
  return {
    before,
    message: `The cube, rollup or grouping sets${ofTables(expand)} copy each row for every grouping, which turns ${describeGrowth(before, rows)}.`,
    advice: hasFewGroups
      ? 'Aggregate by all of its columns first, with a plain groupBy, and take the cube of that result.'
      : 'Name only the groupings that you need, with GROUPING SETS.'
  };
}

function growthOfSlidingWindow(expand: IOperator, rows: number): IGrowth {
  const before = rowsIn(expand);
  return {
    before,
    message: `A sliding time window${ofTables(expand)} copies each row for every window that holds it, which turns ${describeGrowth(before, rows)}.`,
    advice: 'Aggregate first by a window as long as the slide, and slide over that result.'
  };
}

function growthOfDistinct(expand: IOperator, rows: number, query: IRecordedQuery): IGrowth {
  const before = rowsIn(expand);
  const call = asText(query.row.description)?.startsWith('nunique at')
    ? 'nunique(approx=True)'
    : 'approx_count_distinct()';
  return {
    before,
    message: `Several distinct counts in one aggregation${ofTables(expand)} copy each row for every count, which turns ${describeGrowth(before, rows)}.`,
    advice: `If an error of about 5% will do, use ${call} in place of the distinct counts: it makes no copies.`
  };
}

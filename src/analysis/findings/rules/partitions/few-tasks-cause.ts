/** Works out from the plan why a stage has so few tasks, and gives the remedy for that cause. */

import type { StageAttempt } from '../../../../model/application/stage-attempt';
import { readOf, SCAN } from '../../../inputs-and-outputs';
import { formatBytes, formatCount, plural } from '../../../format';
import {
  itemsInBrackets,
  itemsOf,
  keyExpressions,
  keysOf,
  lengthOfList,
  pushedFiltersOf
} from '../../../plan/columns';
import type { IFragment } from '../../../plan/fragments';
import {
  AGGREGATE,
  downstream,
  type IOperator,
  PANDAS_INDEX,
  rowsOut,
  SHUFFLE,
  SHUFFLE_READ,
  upstream,
  WINDOW
} from '../../../plan/operators';
import { listed, sourceName } from '../../../plan/wording';
import { highest, sum } from '../../../statistics';
import type { Advice } from '../../rule';
import { rowsReadBy, stageTotal } from '../../stage-facts';
import { REPARTITION_BY_NUMBER, SQL_KEYS, type Tuning } from '../../tuning';

export interface IFewTasksCause extends Advice {
  /** A clause that follows "because". */
  reason: string;
  /** Whether the advice only explains the cause, because no remedy would help. */
  hasNoRemedy?: boolean;
  /** Whether the remedy removes the stage altogether, instead of spreading it over more tasks. */
  isNeedless?: boolean;
  /** The wall-clock time that the remedy itself costs. */
  remedyMs?: number;
  /** The operator that leaves the stage so few tasks. */
  operator?: IOperator;
}

export interface IStageWithFewTasks {
  attempt: StageAttempt;
  fragment: IFragment;
  /** How many of the stage's tasks have rows. */
  busy: number;
  /** How many tasks the stage should have. */
  fitting: number;
  /** The wall-clock time that using all cores would save. */
  gainMs: number;
  tuning: Tuning;
  /** Whether pandas-on-Spark built the stage's query. */
  isPandas: boolean;
}

/** Spark's default `openCostInBytes`. Spark does not split a file into smaller pieces than this. */
const SMALLEST_SPLIT_BYTES = 4 * 2 ** 20;
/**
 * The task time that `repartition(n)` takes for each row and each value. The few existing tasks
 * must sort and write all of them.
 */
const SHUFFLE_MS = { perRow: 0.0015, perValue: 0.0002 };
const MIN_PARTITIONS_KEY = 'spark.sql.files.minPartitionNum';
const MIN_PARTITION_SIZE_KEY = 'spark.sql.adaptive.coalescePartitions.minPartitionSize';

/** Undefined if the plan shows no cause, or if the stage has few tasks on purpose. */
export function causeOfFewTasks(stage: IStageWithFewTasks): IFewTasksCause | undefined {
  const { operators, sources } = stage.fragment;
  const coalesce = operators.find(each => /^(?:Gpu)?Coalesce$/.test(each.name));
  const [source] = sources.toSorted((a, b) => (rowsOut(b) ?? 0) - (rowsOut(a) ?? 0));
  // `show` and `take` read one partition first, on purpose.
  if (
    operators.some(each => each.name.endsWith('CollectLimit')) &&
    !stage.attempt.record.shuffleReadBytes
  ) {
    return undefined;
  }
  // Leave out the pass in which pandas-on-Spark numbers rows. It reads all partitions but the last.
  const index = operators.find(each => PANDAS_INDEX.test(each.name));
  if (index && rowsReadBy(stage.attempt) < (rowsOut(index) ?? 0)) {
    return undefined;
  }
  // A sorted limit does its own shuffle, which the plan does not show as an exchange.
  if (
    stageTotal(stage.attempt, 'shuffleReadRecords') > 0 &&
    !sources.some(each => SHUFFLE.test(each.name))
  ) {
    const limit = operators.find(each => /TakeOrdered|CollectLimit/.test(each.name));
    return limit && { ...causeInLimit(limit, stage), operator: limit };
  }
  if (coalesce && parseInt(coalesce.summary) === stage.attempt.record.numTasks) {
    return { ...causeInCoalesce(coalesce, stage), operator: coalesce };
  }
  const cause =
    source &&
    (SHUFFLE.test(source.name) ? causeInShuffle(source, stage) : causeInSource(source, stage));
  return cause && { ...cause, operator: source };
}

function causeInCoalesce(
  coalesce: IOperator,
  { attempt, fitting }: IStageWithFewTasks
): IFewTasksCause {
  const count = attempt.record.numTasks;
  const isNarrowed = 2 * (rowsOut(coalesce) ?? Infinity) <= rowsReadBy(attempt);
  return {
    reason: `coalesce(${count}) also narrows every step before it, back to the last shuffle`,
    advice: isNarrowed
      ? `Use repartition(${count}) in place of coalesce(${count}). The steps before it then use all cores, and only the rows that are left are gathered.`
      : `Remove coalesce(${count}), or raise it to coalesce(${fitting}). A write then makes a file for each task.`
  };
}

function causeInShuffle(
  exchange: IOperator,
  stage: IStageWithFewTasks
): IFewTasksCause | undefined {
  const { attempt, fragment, fitting, tuning } = stage;
  const { numTasks, shuffleReadBytes } = attempt.record;
  const readers = downstream(exchange).filter(each => fragment.operators.includes(each));
  if (REPARTITION_BY_NUMBER.test(exchange.summary)) {
    const isForFiles = readers.some(each => /WriteFiles|InsertInto/.test(each.name));
    return {
      reason: `the code asks for repartition(${numTasks})`,
      advice: isForFiles
        ? `Remove it, or make it repartition(${fitting}). The write makes a file for each task.`
        : 'Remove it. If you need it for a write, move it to just before the write, after the costly steps.'
    };
  }
  const isSingle =
    exchange.summary.startsWith('SinglePartition') && tuning.get(SQL_KEYS.partitions) !== '1';
  if (isSingle || readers.some(isWindowOverAll)) {
    return causeInSinglePartition(readers, stage);
  }
  if (tuning.get(SQL_KEYS.partitions) === String(numTasks)) {
    const fallback = `Raise ${SQL_KEYS.partitions}.`;
    return (
      causeInSinglePartition(readers, stage, true) ?? {
        reason: `${SQL_KEYS.partitions} is ${numTasks}`,
        ...tuning.advise('Raise it', { [SQL_KEYS.partitions]: fitting }, fallback)
      }
    );
  }
  if (
    !readers.some(each => SHUFFLE_READ.test(each.name)) ||
    shuffleReadBytes > 2 * numTasks * tuning.bytes(MIN_PARTITION_SIZE_KEY)
  ) {
    return undefined;
  }
  const empty = highest(readers, each => each.metric('number of empty partitions') ?? 0);
  if (empty >= (exchange.metric('number of partitions') ?? Infinity) - numTasks) {
    return {
      reason: `its rows have only ${plural(numTasks, 'value')} of ${listed(keysOf(exchange)) || 'the key'}, and each value stays in one task`,
      advice: 'No setting changes that. Only a key with more values spreads them.',
      hasNoRemedy: true
    };
  }
  const kibibytes = Math.max(Math.floor(shuffleReadBytes / fitting / 1024), 1);
  return {
    reason: `adaptive execution merged its partitions: it goes by their ${formatBytes(shuffleReadBytes)}, and not by the work that they make`,
    ...tuning.advise(
      'Let it merge less',
      { [MIN_PARTITION_SIZE_KEY]: `${kibibytes}k` },
      `Call repartition(${fitting}) before the costly step.`
    )
  };
}

/**
 * Whether a window has no column to partition by. Spark 3 lists a constant, as in
 * `partitionBy(lit(1))`, as a key, so this looks for a key with a column id.
 */
function isWindowOverAll(operator: IOperator): boolean {
  return WINDOW.test(operator.name) && !keyExpressions(operator).some(key => key.includes('#'));
}

/**
 * The cause where a window, a limit or an aggregation gathers all rows in one task.
 * `ignoresAggregates` is for a plan with one shuffle partition, in which an aggregation with keys
 * looks the same as one without.
 */
function causeInSinglePartition(
  readers: IOperator[],
  stage: IStageWithFewTasks,
  ignoresAggregates = false
): IFewTasksCause | undefined {
  const window = readers.find(isWindowOverAll);
  if (window) {
    return {
      reason:
        'a window with no partitionBy(), or only a constant in it, sends every row to one task',
      ...adviceForWindow(window, stage)
    };
  }
  const limit = readers.find(each => each.name.endsWith('GlobalLimit'));
  if (limit) {
    return causeInLimit(limit, stage);
  }
  const aggregate = !ignoresAggregates && readers.find(each => AGGREGATE.test(each.name));
  if (!aggregate) {
    return undefined;
  }
  const reason = 'an aggregation with no groupBy() ends in one task';
  return /\b(?:percentile|median)\(/.test(aggregate.summary)
    ? {
        reason: `${reason}, and an exact percentile or median gathers every value there`,
        advice: 'Use percentile_approx(), if a rank that is off by one in 10,000 will do.',
        isNeedless: true
      }
    : {
        reason,
        advice: 'That task merges all that the others gathered, as for collect_list().',
        hasNoRemedy: true
      };
}

function adviceForWindow(
  window: IOperator,
  { isPandas }: IStageWithFewTasks
): Omit<IFewTasksCause, 'reason'> {
  const functions = itemsInBrackets(itemsOf(window.summary)[0]);
  const isTotal = (each: string): boolean =>
    /^(?:sum|count|avg|min|max|stddev\w*)\(.*unboundedpreceding\$\(\), unboundedfollowing/.test(
      each
    );
  if (functions.length > 0 && functions.every(isTotal) && !isPandas) {
    return {
      advice:
        'The window only puts a total on every row. Compute the total with agg(), and crossJoin() that one row.',
      isNeedless: true
    };
  }
  const order = /^row_number\(\) windowspecdefinition\((\w+#\d+)/.exec(functions.join())?.[1];
  const isForIds = upstream(window).some(each =>
    each.summary.includes(`monotonically_increasing_id() AS ${order}`)
  );
  if (isForIds) {
    return {
      advice:
        'The window only numbers the rows. If ids with gaps will do, use monotonically_increasing_id() itself. For the index of pandas-on-Spark, set compute.default_index_type to "distributed".'
    };
  }
  return {
    advice: isPandas
      ? 'pandas-on-Spark makes such a window for shift(), diff(), rank(), cumsum() and rolling(). Call it after groupby(), which gives the window a partitionBy().'
      : 'Give the window a partitionBy(), with the column within which the order matters. If you only need unique ids, use monotonically_increasing_id().'
  };
}

function causeInLimit({ summary }: IOperator, stage: IStageWithFewTasks): IFewTasksCause {
  return {
    reason: 'limit() gathers its rows in one task, and the steps after it stay there',
    ...adviseRepartition('right after the limit()', Number(/\d+/.exec(summary)?.[0]), stage)
  };
}

function causeInSource(source: IOperator, stage: IStageWithFewTasks): IFewTasksCause {
  const { attempt, busy, fitting } = stage;
  const { numTasks } = attempt.record;
  const {
    format = '',
    path = '',
    files = 0,
    bytes = 0,
    ...read
  } = SCAN.test(source.name) ? readOf(source) : {};
  const name = sourceName({ ...read, path }) || 'its input';
  const columns = lengthOfList(source.field('Output'));
  if (format === 'jdbc') {
    return causeInJdbc(name, stage);
  }
  // A bucketed table is left out: one task reads all files of a bucket, whatever the settings say.
  if (files >= 2 * numTasks && busy === numTasks && !source.field('SelectedBucketsCount')) {
    const byHand = `Lower ${SQL_KEYS.splitSize}.`;
    return {
      reason: `Spark's settings pack the ${plural(files, 'file')} of ${name} together`,
      ...stage.tuning.advise('Ask for more partitions', { [MIN_PARTITIONS_KEY]: fitting }, byHand)
    };
  }
  const isText = /^(?:csv|json|text|xml)$/.test(format);
  // Count the files of all sources, since a union reads several sources in one stage.
  const allFiles = sum(stage.fragment.sources, each => each.metric('number of files read') ?? 0);
  const isUnsplittable =
    files > 0 && numTasks <= allFiles && bytes / files > 2 * SMALLEST_SPLIT_BYTES;
  if (isText && (isUnsplittable || /\.gz\b|gzip/.test(path)) && !isAtSplitSize(bytes, stage)) {
    const subject =
      /\.\w+$/.test(name) && files === 1
        ? `${name} is one file`
        : `${name} has ${files ? plural(files, 'file') : 'files'}`;
    const causes = `a compression such as gzip${format === 'text' ? '' : ', or the option multiLine'}`;
    return {
      reason: /\bgz\b|gzip|[_-]gz/.test(path)
        ? `${subject} in gzip, and such a file cannot be split`
        : `${subject} that Spark cannot split, which means ${causes}`,
      advice: `Store the data as ${fitting} files or more. A task then reads each.`
    };
  }
  if (busy < numTasks && pushedFiltersOf(source).length > 0) {
    return {
      reason: `its filter lets Spark skip the rest of ${name}`,
      ...adviseRepartition('right after the filter', rowsReadBy(attempt), stage, columns)
    };
  }
  if (busy < numTasks && /^(?:parquet|orc)$/.test(format)) {
    return {
      reason: `${name} has ${plural(busy, format === 'orc' ? 'stripe' : 'row group')} with rows to read, and a task reads a whole one`,
      advice: `Write the table again as ${fitting} files or more, with repartition(${fitting}) before the write. A task then reads each.`
    };
  }
  if (source.name === 'Range') {
    return {
      reason: `range() was given ${plural(numTasks, 'partition')}`,
      advice: `Give it numPartitions=${fitting}.`
    };
  }
  return {
    reason:
      bytes > 0 && bytes <= 2 * numTasks * SMALLEST_SPLIT_BYTES
        ? `${name} is only ${formatBytes(bytes)}, and Spark splits by bytes, not by the work that they make`
        : `${name} has ${plural(numTasks, 'partition')}`,
    ...adviseRepartition(
      'right after reading, before the costly steps',
      rowsReadBy(attempt),
      stage,
      columns
    )
  };
}

function causeInJdbc(name: string, { attempt, busy, fitting }: IStageWithFewTasks): IFewTasksCause {
  const { numTasks } = attempt.record;
  const source = name === 'a query' ? 'a JDBC query' : `the JDBC source ${name}`;
  if (busy < numTasks) {
    return {
      reason: `the rows of ${source} lie in only ${formatCount(busy)} of its ${plural(numTasks, 'range')} of partitionColumn`,
      advice: 'Set lowerBound and upperBound to the real ends of that column.'
    };
  }
  return {
    reason: `${source} is read through ${plural(numTasks, 'connection')}`,
    advice:
      (numTasks > 1
        ? `Raise numPartitions to ${fitting}, if the database can take that many connections.`
        : `Give the reader a numeric or date column to split by: the options partitionColumn, lowerBound, upperBound and numPartitions=${fitting}.`) +
      ' A repartition() after the read comes too late.'
  };
}

/** Advises `repartition()` only if it gains more than twice what its own shuffle costs. */
export function adviseRepartition(
  where: string,
  rows: number,
  { busy, fitting, gainMs }: Omit<IStageWithFewTasks, 'fragment'>,
  columns = 1
): Omit<IFewTasksCause, 'reason'> {
  const remedyMs = (rows * (SHUFFLE_MS.perRow + columns * SHUFFLE_MS.perValue)) / busy;
  return 2 * remedyMs < gainMs
    ? { advice: `Call repartition(${fitting}) ${where}.`, remedyMs }
    : {
        advice:
          'A repartition() would not help: shuffling these rows costs about what it would gain.',
        hasNoRemedy: true
      };
}

/**
 * Whether the partitions are as small as the settings ask for. Under dynamic allocation, Spark
 * splits files by the cores that it has while planning, so even files that can be split may get few
 * tasks.
 */
function isAtSplitSize(bytes: number, { attempt, tuning }: IStageWithFewTasks): boolean {
  return (
    attempt.record.numTasks > 1 &&
    tuning.hasDynamicAllocation &&
    bytes / attempt.record.numTasks <= tuning.bytes(SQL_KEYS.splitSize)
  );
}

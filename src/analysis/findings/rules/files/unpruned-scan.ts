import { type IRecordedQuery, isPartial } from '../../../../model/application/query';
import type { StageAttempt } from '../../../../model/application/stage-attempt';
import { COLUMN } from '../../../../model/application/task-table';
import { readOf, SCAN } from '../../../inputs-and-outputs';
import { formatRows, formatShare, plural } from '../../../format';
import { rowsOf } from '../../../scope/tasks';
import {
  columnsIn,
  itemsInBrackets,
  keyExpressions,
  keysOf,
  partitionColumnsOf,
  pushedFiltersOf
} from '../../../plan/columns';
import { stagesRunning } from '../../../plan/fragments';
import {
  downstream,
  FILTER,
  type IOperator,
  KEYED_JOIN,
  operatorsOf,
  PANDAS_INDEX,
  PROJECT,
  PYTHON,
  ROWS,
  SHUFFLE,
  SHUFFLE_READ,
  sqlIdOf
} from '../../../plan/operators';
import { listed, nameOfOperator, sourceName } from '../../../plan/wording';
import { INDEX_ADVICE, numberingStages } from '../repetition/extra-passes';
import { estimatedCost, type IObservation, type IRuleInput, type Rule } from '../../rule';
import { savedByFewerRows } from '../../stage-facts';

/**
 * The largest share of its rows that a filter may keep for the scan to be reported. Skipping a
 * folder costs nothing, while a skipped file must still be opened, so the limit for files is lower.
 */
const MAX_KEPT_SHARE = { byFolders: 1 / 3, byFiles: 0.2 };
/**
 * The most task time that reading and dropping a row is taken to cost. The rest of the stage is
 * other work.
 */
const MAX_MS_PER_ROW = 0.004;

/** Column names that suggest a date or a time. */
const TIME_NAME = /(?:^|_)(?:ds|dt|ts)(?:_|$)|date|day|time|month|year|hour|week|_at$/i;
const TIME_FUNCTION =
  /\b(?:from_unixtime|date_format|to_date|date_trunc|trunc|year|month|dayofmonth|timestamp_seconds|gettimestamp)\(| as date\)/;
/**
 * A column wrapped in one of these functions. A comparison with it could be rewritten as a
 * comparison with the column itself.
 */
const WRAPPED_COLUMN =
  /\b(?:cast|from_unixtime|date_format|to_date|date_trunc|year|timestamp_seconds|substring|substr)\(([^\s,()#]+)#\d+/g;
/** Marks of a filter that takes a sample, which has to read every row. */
const SAMPLING = /% \d|\b(?:rand|hash|xxhash64|pmod)\(/;

/** Functions whose result depends on which rows they get, or on chance. */
const UNREPEATABLE =
  /\b(monotonically_increasing_id|randn?|uuid|input_file_name|SPARK_PARTITION_ID)\(/;
const ROW_BY_ROW = [FILTER, PROJECT, /ColumnarToRow|EvalPython$/, PANDAS_INDEX];

/** A scan reads far more than its filter keeps, though the files could have been skipped. */
export const unprunedScan: Rule = input =>
  input.queries.flatMap(query =>
    operatorsOf(query).flatMap(scan => (SCAN.test(scan.name) && observe(scan, query, input)) || [])
  );

function observe(
  scan: IOperator,
  query: IRecordedQuery,
  input: IRuleInput
): IObservation | undefined {
  const read = readOf(scan);
  const { rows = 0 } = read;
  const narrowing = narrowingOf(scan, rows);
  // While a join runs, it has yet to see most of the rows that the scan has read.
  if (!narrowing || (narrowing.join && isPartial(query))) {
    return undefined;
  }
  const { steps, kept, join } = narrowing;
  const filters = steps.filter(each => FILTER.test(each.name));
  const reading = stagesRunning(input.application, query, [scan]);
  const remedy = join
    ? remedyForJoin(scan, join, steps)
    : (remedyForStepOrder(scan, steps) ??
      remedyForFolders(scan, filters, reading, kept) ??
      (kept <= MAX_KEPT_SHARE.byFiles * rows
        ? remedyForWrappedColumn(scan, filters, reading, kept)
        : undefined));
  if (!remedy) {
    return undefined;
  }
  const indexes = steps.filter(each => PANDAS_INDEX.test(each.name));
  const stages = [
    ...new Set([...reading, ...indexes.flatMap(each => numberingStages(each, query, input))])
  ];
  const name = sourceName(read) ?? 'a table';
  const isPython = steps.some(each => PYTHON.test(each.name));
  const droppedMs = isPython ? Infinity : (rows - kept) * MAX_MS_PER_ROW;
  const share = kept < rows / 100 ? 'under 1%' : formatShare(kept / rows);
  return {
    message: `The scan of ${name} reads ${formatRows(rows)} rows${remedy.extent}, and ${join ? nameOfOperator(join) : 'its filter'} keeps ${share}.${isPartial(query) ? ' The query is still running.' : ''}`,
    blames: { operator: join ?? filters.at(-1) },
    advice: remedy.advice,
    stageId: stages[0]?.record.stageId,
    sqlId: sqlIdOf(query),
    stages,
    cause: `${name} ${remedy.advice}`,
    ...estimatedCost(savedByFewerRows(stages, 1 - kept / rows, droppedMs, input), input)
  };
}

/**
 * The steps that drop most of a scan's rows: its filters, or else the first join that reads the
 * rows.
 */
function narrowingOf(
  scan: IOperator,
  rows: number
): { steps: IOperator[]; kept: number; join?: IOperator } | undefined {
  const later = downstream(scan);
  const stepsOf = (forms: RegExp[]): IOperator[] => {
    const end = later.findIndex(({ name }) => !forms.some(form => form.test(name)));
    return later.slice(0, end < 0 ? undefined : end);
  };
  const isFew = (kept: number | undefined, of: number): kept is number =>
    of > 0 && kept !== undefined && kept <= MAX_KEPT_SHARE.byFolders * of;
  const steps = stepsOf(ROW_BY_ROW);
  const filters = steps.filter(each => FILTER.test(each.name));
  const [last] = filters.slice(-1);
  const filtered = last?.metric(ROWS);
  if (filters.some(each => SAMPLING.test(each.summary))) {
    return undefined;
  }
  if (last && isFew(filtered, rows)) {
    return { steps: steps.slice(0, steps.indexOf(last) + 1), kept: filtered };
  }
  const toJoin = stepsOf([...ROW_BY_ROW, SHUFFLE, SHUFFLE_READ, /^Sort$/]);
  const join = later[toJoin.length];
  const joined = join && KEYED_JOIN.test(join.name) ? join.metric(ROWS) : undefined;
  return join && /\b(?:Inner|LeftSemi)\b/.test(join.summary) && isFew(joined, filtered ?? rows)
    ? { steps: toJoin, kept: joined, join }
    : undefined;
}

/** `extent` ends the message's account of the scan, such as " in all 30 partitions". */
interface IRemedy {
  extent: string;
  advice: string;
}

/**
 * The partition columns of a table whose folders were all read. Undefined if the table has few
 * folders, or if the scan had a filter on them.
 */
function unskippedFoldersOf(scan: IOperator): { columns: string[]; extent: string } | undefined {
  const partitions = scan.metric('number of partitions read') ?? 0;
  const columns = partitionColumnsOf(scan);
  const pruning = itemsInBrackets(scan.field('PartitionFilters')).filter(
    each => !each.startsWith('isnotnull(')
  );
  return partitions < 4 || columns.length === 0 || pruning.length > 0
    ? undefined
    : { columns, extent: ` in all ${plural(partitions, 'partition')}` };
}

/**
 * The remedy where a filter follows a step such as `monotonically_increasing_id()`. Spark cannot
 * move a filter ahead of a step whose result depends on which rows it gets.
 */
function remedyForStepOrder(scan: IOperator, steps: IOperator[]): IRemedy | undefined {
  const place = steps.findIndex(
    ({ name, summary }) =>
      PANDAS_INDEX.test(name) || (PROJECT.test(name) && UNREPEATABLE.test(summary))
  );
  const [step, folders] = [steps[place], unskippedFoldersOf(scan)];
  const filtered = filteredColumns(steps.slice(place).filter(each => FILTER.test(each.name)));
  if (!step || !folders || !filtered.some(name => folders.columns.includes(name))) {
    return undefined;
  }
  const call = UNREPEATABLE.exec(step.summary)?.[1];
  return {
    extent: folders.extent,
    advice: call
      ? `The filter comes after ${call}(), and Spark cannot move it ahead of that. Filter on ${listed(folders.columns)} before that step.`
      : `pandas-on-Spark numbers all the rows for its default index before it filters them. ${INDEX_ADVICE}`
  };
}

/**
 * The remedy where a join drops the rows. Spark skips folders for a join only if the other side has
 * a filter and the key is the partition column.
 */
function remedyForJoin(scan: IOperator, join: IOperator, steps: IOperator[]): IRemedy | undefined {
  const folders = unskippedFoldersOf(scan);
  const side = join.inputs.indexOf(steps.at(-1) ?? scan);
  const keys = keyExpressions(join, side);
  const computed = steps
    .flatMap(each => (PROJECT.test(each.name) ? itemsInBrackets(each.summary) : []))
    .filter(each => keys.some(key => each.endsWith(` AS ${key}`)));
  const isOnFolders = keysOf(join, side).some(name => folders?.columns.includes(name));
  const isAboutTime =
    folders?.columns.some(name => TIME_NAME.test(name)) &&
    [...keys, ...computed].some(each => TIME_FUNCTION.test(each));
  const [column] = folders?.columns ?? [];
  return folders && (isOnFolders || isAboutTime)
    ? {
        extent: folders.extent,
        advice: `The table is partitioned by ${listed(folders.columns)}, and this join does not let Spark skip its folders. Name those that it needs before the join, such as where(F.col(${JSON.stringify(column)}).isin(…)).`
      }
    : undefined;
}

/** The remedy where a filter could have skipped the folders of a partitioned table. */
function remedyForFolders(
  scan: IOperator,
  filters: IOperator[],
  stages: StageAttempt[],
  kept: number
): IRemedy | undefined {
  const { columns, extent } = unskippedFoldersOf(scan) ?? {};
  if (!columns || !extent) {
    return undefined;
  }
  const filtered = filteredColumns(filters);
  const isOnPartitions = filtered.some(name => columns.includes(name));
  const isAboutTime =
    columns.some(name => TIME_NAME.test(name)) &&
    (filtered.some(name => TIME_NAME.test(name)) ||
      filters.some(each => TIME_FUNCTION.test(each.summary)));
  if (!isOnPartitions && !isAboutTime && !areKeptRowsTogether(stages, kept)) {
    return undefined;
  }
  const folders = listed(columns);
  return {
    extent,
    advice: isOnPartitions
      ? `Spark skips folders only for a plain condition on ${folders} alone. Write one, with no UDF and no other column in it, as a where() of its own.`
      : `The table is partitioned by ${folders}, and the filter is on ${listed(filtered)}. Add a condition on ${folders} itself, such as where(F.col(${JSON.stringify(columns[0])}) == …), and Spark skips the other folders.`
  };
}

/**
 * The remedy where a function hides a column from the source. Parquet, ORC and databases can skip
 * data by a column's values, but not by a function of them.
 */
function remedyForWrappedColumn(
  scan: IOperator,
  filters: IOperator[],
  stages: StageAttempt[],
  kept: number
): IRemedy | undefined {
  const { format = '' } = readOf(scan);
  const condition = filters.map(filter => filter.summary).join(' ');
  const wrapped = [
    ...new Set([...condition.matchAll(WRAPPED_COLUMN)].map(([, name = '']) => name))
  ];
  // A cast that only feeds a hash or a regular expression cannot be rewritten as a comparison.
  const isCompared =
    / (?:=|[<>]=?|IN|INSET) /.test(condition) && !/\b(?:sha\d?|md5|regexp_\w+)\(/.test(condition);
  const canSkip = /^(?:parquet|orc|delta|jdbc)$/.test(format) && pushedFiltersOf(scan).length === 0;
  if (
    !canSkip ||
    !wrapped.length ||
    !isCompared ||
    (format !== 'jdbc' &&
      areKeptRowsTogether(stages, kept) === false &&
      !TIME_FUNCTION.test(condition))
  ) {
    return undefined;
  }
  const skipped =
    format === 'jdbc'
      ? 'the database filters the rows'
      : 'Spark can skip the files that hold no such value';
  return {
    extent: '',
    advice: `The filter puts ${listed(wrapped)} through a function or a cast, so it does not reach the source. Compare the column itself, with a value or a range of its own type, and ${skipped}.`
  };
}

function filteredColumns(filters: IOperator[]): string[] {
  const conditions = filters.flatMap(filter => {
    const calls = filter.inputs
      .filter(each => PYTHON.test(each.name))
      .map(each => each.summary.replace(/\], \[.*/, ''));
    return columnsIn([filter.summary.replace(/isnotnull\([^()]*\)/g, ''), ...calls], filter);
  });
  return [...new Set(conditions)];
}

/**
 * Whether the rows that passed the filter came from only a few tasks, and so from only a few files.
 * Undefined if the tasks' counts cannot show that.
 */
function areKeptRowsTogether([stage]: StageAttempt[], kept: number): boolean | undefined {
  const rows = stage?.hasEveryTask ? rowsOf(stage.tasks, 'SUCCESS') : [];
  const passed = rows.map(
    row =>
      (stage?.tasks.value(row, COLUMN.outputRecords) ?? 0) +
      (stage?.tasks.value(row, COLUMN.shuffleWriteRecords) ?? 0)
  );
  const withRows = passed.filter(Boolean).length;
  // The counts show nothing if few rows were kept, since they could lie anywhere, or if every task
  // passed on one row, as an aggregation without keys does.
  if (
    rows.length < 4 ||
    kept < 20 * rows.length ||
    withRows === 0 ||
    passed.every(count => count === 1)
  ) {
    return undefined;
  }
  return 3 * withRows <= rows.length;
}

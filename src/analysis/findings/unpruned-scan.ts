import type { IRecordedQuery } from '../../model/recording';
import type { StageAttempt } from '../../model/stage-attempt';
import { COLUMN } from '../../model/task-table';
import { readOf, SCAN } from '../data';
import { formatRows, formatShare, plural } from '../format';
import { rowsOf } from '../inspection/tasks';
import { columnsIn, itemsInBrackets, partitionColumnsOf, pushedFiltersOf } from '../plan/columns';
import { stagesRunning } from '../plan/fragments';
import {
  downstream,
  FILTER,
  type IOperator,
  operatorsOf,
  PROJECT,
  PYTHON,
  ROWS,
  sqlIdOf
} from '../plan/operators';
import { listed, sourceName } from '../plan/wording';
import { estimate, type IObservation, type IRuleInput, type Rule } from './rule';
import { savedByFewerRows } from './stage-facts';

const MOST_KEPT = 0.2;
/** A row that is read and dropped is taken to cost no more. The rest of the stage is other work. */
const MOST_MS_A_ROW = 0.004;
const TIME_NAME = /(?:^|_)(?:ds|dt|ts)(?:_|$)|date|day|time|month|year|hour|week|_at$/i;
const TIME_FUNCTION =
  /\b(?:from_unixtime|date_format|to_date|date_trunc|trunc|year|month|dayofmonth|timestamp_seconds|gettimestamp)\(| as date\)/;
/** A comparison with one of these can be written as a comparison with the column itself. */
const WRAPPED =
  /\b(?:cast|from_unixtime|date_format|to_date|date_trunc|year|timestamp_seconds|substring|substr)\(([^\s,()#]+)#\d+/g;
/** A sample has to read everything. */
const SAMPLING = /% \d|\b(?:rand|hash|xxhash64|pmod)\(/;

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
  const filters = filtersAbove(scan);
  const read = readOf(scan);
  const [rows = 0, kept = Infinity] = [read.rows, filters.at(-1)?.metric(ROWS)];
  const condition = filters.map(filter => filter.summary).join(' ');
  if (!rows || kept > MOST_KEPT * rows || SAMPLING.test(condition)) {
    return undefined;
  }
  const stages = stagesRunning(input.application, query, [scan]);
  const remedy = byPartitions(scan, filters, stages, kept) ?? byFiles(scan, filters, stages, kept);
  const name = sourceName(read) ?? 'a table';
  const isPython = filters.some(filter => filter.inputs.some(each => PYTHON.test(each.name)));
  const droppedMs = isPython ? Infinity : (rows - kept) * MOST_MS_A_ROW;
  const lostMs = savedByFewerRows(stages, 1 - kept / rows, droppedMs, input);
  const share = kept < rows / 100 ? 'under 1%' : formatShare(kept / rows);
  return (
    remedy && {
      message: `The scan of ${name} reads ${formatRows(rows)} rows${remedy.extent}, and its filter keeps ${share}.`,
      advice: remedy.advice,
      stageId: stages[0]?.record.stageId,
      sqlId: sqlIdOf(query),
      stages,
      cause: `${name} ${remedy.advice}`,
      ...estimate(lostMs, input)
    }
  );
}

/** Those before any other operator takes the rows. */
function filtersAbove(scan: IOperator): IOperator[] {
  const later = downstream(scan);
  const end = later.findIndex(
    ({ name }) =>
      !FILTER.test(name) && !PROJECT.test(name) && !/ColumnarToRow|EvalPython$/.test(name)
  );
  return later.slice(0, end < 0 ? undefined : end).filter(each => FILTER.test(each.name));
}

interface IRemedy {
  extent: string;
  advice: string;
}

function byPartitions(
  scan: IOperator,
  filters: IOperator[],
  stages: StageAttempt[],
  kept: number
): IRemedy | undefined {
  const partitions = scan.metric('number of partitions read') ?? 0;
  const columns = partitionColumnsOf(scan);
  const pruning = itemsInBrackets(scan.field('PartitionFilters')).filter(
    each => !each.startsWith('isnotnull(')
  );
  if (partitions < 4 || columns.length === 0 || pruning.length > 0) {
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
    extent: ` in all ${plural(partitions, 'partition')}`,
    advice: isOnPartitions
      ? `Spark skips folders only for a plain condition on ${folders} alone. Write one, with no UDF and no other column in it, as a where() of its own.`
      : `The table is partitioned by ${folders}, and the filter is on ${listed(filtered)}. Add a condition on ${folders} itself, such as where(F.col(${JSON.stringify(columns[0])}) == …), and Spark skips the other folders.`
  };
}

/** Parquet, ORC and a database skip by a column's values, but not by a function of them. */
function byFiles(
  scan: IOperator,
  filters: IOperator[],
  stages: StageAttempt[],
  kept: number
): IRemedy | undefined {
  const { format = '' } = readOf(scan);
  const condition = filters.map(filter => filter.summary).join(' ');
  const wrapped = [...new Set([...condition.matchAll(WRAPPED)].map(([, name = '']) => name))];
  // The cast that a hash or a pattern needs is no comparison.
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

/** Whether few tasks had rows to pass on. Undefined where the tasks' own counts cannot tell. */
function areKeptRowsTogether([stage]: StageAttempt[], kept: number): boolean | undefined {
  const rows = stage?.hasEveryTask ? rowsOf(stage.tasks, 'SUCCESS') : [];
  const passed = rows.map(
    row =>
      (stage?.tasks.value(row, COLUMN.outputRecords) ?? 0) +
      (stage?.tasks.value(row, COLUMN.shuffleWriteRecords) ?? 0)
  );
  const withRows = passed.filter(Boolean).length;
  // An aggregation with no keys passes one row on whatever it read, and a few rows lie anywhere.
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

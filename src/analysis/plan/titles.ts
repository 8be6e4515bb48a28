/**
 * Short names that say what a job, a stage or a query does, such as "scan orders, join on
 * customer_id, sum". Spark's own names are call sites, and for most DataFrame actions that site is
 * inside Java.
 */

import type { Application } from '../../model/application/application';
import { type IRecordedQuery, jobsOfQuery } from '../../model/application/query';
import { type IJob, isFileListing } from '../../model/application/records';
import type { StageAttempt } from '../../model/application/stage-attempt';
import { asText } from '../../model/values/json';
import { readOf, SCAN, WRITE, writeOf } from '../inputs-and-outputs';
import { columnsIn, itemsInBrackets, itemsOf, keysOf } from './columns';
import { fragmentOf, isSort, queryOfStage } from './fragments';
import {
  AGGREGATE,
  ANY_WRITE,
  CACHE_SCAN,
  FILTER,
  inOrderOfFlow,
  type IOperator,
  JOIN,
  operatorsOf,
  PANDAS_INDEX,
  PYTHON,
  SHUFFLE,
  WINDOW
} from './operators';
import {
  heavyFunctionsOf,
  listed,
  listedAfter,
  listedCalls,
  pythonFunctionsOf,
  sourceName
} from './wording';

const MAX_PHRASES = 4;
const CALL_SITE = /^(\S+) at (\S.*):\d+$/;
/** The descriptions that Spark, Spark Connect and Livy set by themselves. */
const NOT_THE_USERS =
  /^(?:broadcast exchange|Spark Connect - |Job group for statement|Listing leaf files)/;
/** What the user called, by the name of the method in the JVM. */
const CALLS: Partial<Record<string, string>> = {
  showString: 'show',
  htmlString: 'show',
  getRowsToPython: 'show',
  collectToPython: 'collect',
  collectAsArrowToPython: 'toPandas',
  toPythonIterator: 'toLocalIterator',
  javaToPython: 'rdd',
  runJob: 'take'
};
const READERS = /^(?:load|parquet|orc|csv|json|xml|table)$/;

const STAGE_TITLES = new WeakMap<object, string>();

export function titleOfStage(application: Application, attempt: StageAttempt): string {
  const { row } = attempt.record;
  const fragment = fragmentOf(application, attempt);
  if (fragment && !STAGE_TITLES.has(fragment)) {
    const isFilling = CACHE_SCAN.test(fragment.top.parent?.name ?? '');
    STAGE_TITLES.set(
      fragment,
      titleOfOperators(inOrderOfFlow(fragment.operators), isFilling ? ['fill the cache'] : [])
    );
  }
  return (
    usersDescription(row.description) ||
    (fragment && STAGE_TITLES.get(fragment)) ||
    titleWithoutPlan(attempt, queryOfStage(application, attempt))
  );
}

/** A job is named after the stages that it ran, and not those that it skipped. */
export function titleOfJob(application: Application, job: IJob): string {
  if (job.streamingBatch !== undefined) {
    return `batch ${job.streamingBatch}`;
  }
  const stages = job.stageIds.flatMap(id => application.attempts(id).slice(-1));
  const ran = stages.filter((each, place) => each.hasBegun || place === stages.length - 1);
  const phrases = ran.flatMap(each => titleOfStage(application, each).split(', '));
  return usersDescription(job.description) || joined(phrases) || callOf(job.row.name) || 'job';
}

export function titleOfQuery(application: Application, query: IRecordedQuery): string {
  const { description } = query.row;
  const isCallSite = CALL_SITE.test(asText(description) ?? '');
  const [firstJob] = jobsOfQuery(query).flatMap(id => application.jobs.get(id) ?? []);
  const [root] = operatorsOf(query);
  return (
    usersDescription(isCallSite ? firstJob?.description : description) ||
    titleOfOperators(
      inOrderOfFlow(operatorsOf(query)).filter(
        each => !isPartialAggregate(each) && each.name !== 'BroadcastExchange'
      )
    ) ||
    callOf(description) ||
    root?.name.replace(/^Execute /, '') ||
    'query'
  );
}

/** Empty for an operator that only moves rows or picks columns. */
export function titleOfOperator(operator: IOperator): string {
  const { name, summary } = operator;
  const forms: [RegExp, () => string][] = [
    [PYTHON, () => `Python ${listed(pythonFunctionsOf(operator)) || 'function'}`],
    [/Generate/, () => /^\w+/.exec(summary)?.[0] ?? 'explode'],
    [JOIN, () => (keysOf(operator).length ? `join on ${listed(keysOf(operator))}` : 'cross join')],
    [WINDOW, () => `window${listedAfter('by', keysOf(operator))}`],
    [WRITE, () => `write ${sourceName(writeOf(operator)) ?? 'a table'}`],
    [ANY_WRITE, () => (name === 'WriteFiles' ? '' : 'write')],
    [AGGREGATE, () => titleOfAggregate(operator)],
    [CACHE_SCAN, () => 'read the cache'],
    [SCAN, () => `scan ${sourceName(readOf(operator)) ?? 'a table'}`],
    [/^Range$/, () => 'range'],
    [/^(?:Scan ExistingRDD|LocalTableScan)/, () => 'read rows from Python'],
    [
      /Sort$/,
      () => (/\], true\b/.test(summary) ? `sort${listedAfter('by', sortKeysOf(operator))}` : '')
    ],
    [/^TakeOrdered/, () => 'top rows'],
    [/^Coalesce/, () => `coalesce to ${parseInt(summary)}`],
    [/^Union/, () => 'union'],
    [PANDAS_INDEX, () => 'number the rows'],
    [/^BroadcastExchange/, () => 'broadcast'],
    [
      SHUFFLE,
      () => (summary.includes('REPARTITION') ? 'repartition' : isSort(operator) ? 'sort' : '')
    ]
  ];
  const heavy = heavyFunctionsOf(operator);
  const title = forms.find(([form]) => form.test(name))?.[1]();
  return (
    title ?? (heavy.length ? `${FILTER.test(name) ? 'filter with ' : ''}${listedCalls(heavy)}` : '')
  );
}

function titleOfOperators(operators: readonly IOperator[], last: string[] = []): string {
  const phrases = operators.map(titleOfOperator).filter(Boolean);
  // A stage's "sum" before its "sum by country", or a "write" beside "write totals", adds nothing.
  const isSaid = (phrase: string): boolean => phrases.some(each => each.startsWith(`${phrase} `));
  return joined([...phrases.filter(phrase => !isSaid(phrase)), ...last]);
}

/** Of many phrases, the first says where the rows come from, and the last ones what becomes of them. */
function joined(phrases: readonly string[]): string {
  const distinct = [...new Set(phrases)];
  const shown =
    distinct.length > MAX_PHRASES
      ? [distinct[0], '…', ...distinct.slice(1 - MAX_PHRASES)]
      : distinct;
  return shown.join(', ');
}

function isPartialAggregate({ name, summary }: IOperator): boolean {
  return AGGREGATE.test(name) && /functions=\[(?:partial|merge)_/.test(summary);
}

export function aggregateFunctionsOf({ summary }: IOperator): string[] {
  const calls = itemsInBrackets(/functions=(\[.*\])/s.exec(summary)?.[1]);
  return [
    ...new Set(
      calls.flatMap(call => /^(?:partial_|merge_|finalmerge_)?(\w+)\(/.exec(call)?.[1] ?? [])
    )
  ];
}

function titleOfAggregate(operator: IOperator): string {
  const [functions, keys] = [listed(aggregateFunctionsOf(operator)), keysOf(operator)];
  if (!functions) {
    return `distinct ${listed(keys)}`.trim();
  }
  return isPartialAggregate(operator) ? functions : functions + listedAfter('by', keys);
}

function sortKeysOf(sort: IOperator): string[] {
  return columnsIn(itemsInBrackets(itemsOf(sort.summary)[0]), sort);
}

function titleWithoutPlan(
  { record: { row } }: StageAttempt,
  query: IRecordedQuery | undefined
): string {
  if (isFileListing(row.description)) {
    return 'list files';
  }
  const call = callOf(query?.row.description) || callOf(row.name);
  const isReading = READERS.test(call) && /Reader/.test(asText(row.details) ?? '');
  return isReading
    ? `open ${call === 'load' || call === 'table' ? 'the' : call} files`
    : call || 'query';
}

function usersDescription(description: unknown): string {
  const text = asText(description)?.trim() ?? '';
  return NOT_THE_USERS.test(text) ? '' : text;
}

/**
 * The method in a call site. The place is kept only if it is a file of the user's, or a line of a
 * shell: Java's reflection and a kernel's temporary files say nothing.
 */
function callOf(site: unknown): string {
  const [whole, method = '', file = ''] = CALL_SITE.exec(asText(site)?.trim() ?? '') ?? [];
  if (!whole || !/^[A-Za-z]\w*$/.test(method) || /^(?:run|call|apply|invoke0?)$/.test(method)) {
    return '';
  }
  const isTelling =
    /\.(?:py|scala|R)$|^<console>/.test(file) && !/ipykernel_|PythonRDD|site-packages/.test(file);
  return isTelling ? whole.replace(/ at .*[\\/]/, ' at ') : (CALLS[method] ?? method);
}

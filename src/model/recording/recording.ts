import type { Application } from '../application/application';
import type { SparkSettings } from '../configuration';
import { readDate } from '../values/dates';
import { asList, asNumber, asObjects, type Json } from '../values/json';
import type { TaskTable } from '../application/task-table';
import type { IDriverSpan } from '../time-account';

/** An application read whole, from its log or from a server. Rows are as Spark's REST API has them. */
export interface IRecording {
  /** The same jobs, stages, tasks and executors, as every rule and view reads them. */
  model: Application;
  /** Set where it is of one run, and not of the whole application. */
  startTime?: number;
  /** On the driver's clock, the last moment that it tells of. */
  endTime: number;
  application: Json;
  /** Which of the application's attempts the rest is of, if they have ids. */
  attemptId?: string;
  jobs: Json[];
  stages: IRecordedStage[];
  executors: Json[];
  environment: Json;
  storage: Json[];
  sql: IRecordedQuery[];
  /** REST does not have these. */
  streaming?: IStreamingBatch[];
  /** Only a notebook knows these: its cells, what their threads did, and its SQL settings by now. */
  cells?: ICellSpan[];
  driver?: IDriverSpan[];
  laterSettings?: SparkSettings;
  /** What was wrong with the input. */
  problems: string[];
}

export interface ICellSpan {
  label: string;
  start: number;
  end: number;
}

export interface IStreamingBatch {
  /** Its name, or else its id. */
  query: string;
  /** The group of its jobs. */
  runId?: string;
  time: number;
  durationMs: number;
  rows: number;
  inputRowsPerSecond: number;
  processedRowsPerSecond: number;
}

export interface IRecordedStage {
  row: Json;
  tasks: TaskTable;
  /** REST's own rows do not have these two. */
  parentIds?: number[];
  /** The paths that its RDDs read outside SQL, and the RDDs that are to be cached. */
  rddReads?: { paths: string[]; cachedRddIds: number[] };
  /** What Spark adds to a row with `details=true`, apart from the tasks. */
  details?: Json;
}

export interface IRecordedQuery {
  row: Json;
  /** By node and metric, the sum of which a row has only the rounded text. */
  totals?: Record<number, Partial<Record<string, number>>>;
  /** For a live query, how far it had come when its plan was read. */
  plannedAt?: string;
}

/** What Spark lists of the attempt that was read. */
export function attemptRowOf({ application, attemptId }: Omit<IRecording, 'model'>): Json {
  return asObjects(application.attempts).find(each => each.attemptId === attemptId) ?? {};
}

export function jobsOfQuery({ row }: IRecordedQuery): number[] {
  const ids = [row.successJobIds, row.failedJobIds, row.runningJobIds].flatMap(asList);
  return ids.flatMap(id => asNumber(id) ?? []).sort((a, b) => a - b);
}

export function startOfQuery({ row }: IRecordedQuery): number {
  return readDate(row.submissionTime) ?? NaN;
}

/** An input that cannot be read at all. Its message names the cause. */
export class InputError extends Error {}

export interface IReadProgress {
  done: number;
  /** Undefined while it is not known. */
  total?: number;
}

export interface IReadOptions {
  /** The latest by default. */
  attemptId?: string;
  /** Whether stages have `details`, which cost a row for each of their executors. */
  withDetails?: boolean;
  /** Whether the server is the gateway, which also gives jobs' edges. */
  withEdges?: boolean;
  onProgress?: (progress: IReadProgress) => void;
}

export interface IApplicationList {
  applications: IListedApplication[];
  /** Whether the server has older ones too. */
  isCut: boolean;
}

/** One of a History Server's applications. */
export interface IListedApplication {
  id: string;
  name: string;
  /** Newest first. */
  attempts: {
    attemptId?: string;
    user?: string;
    startTime?: number;
    duration?: number;
    isComplete: boolean;
  }[];
}

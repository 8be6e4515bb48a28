import type { Application } from '../application/application';
import type { SparkSettings } from '../settings/spark-settings';
import type { IRecordedQuery } from '../application/query';
import type { IStreamingBatch } from '../application/records';
import { asObjects, type Json } from '../values/json';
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

/** What Spark lists of the attempt that was read. */
export function attemptRowOf({ application, attemptId }: Omit<IRecording, 'model'>): Json {
  return asObjects(application.attempts).find(each => each.attemptId === attemptId) ?? {};
}

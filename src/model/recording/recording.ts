import type { Application } from '../application/application';
import type { SparkSettings } from '../settings/spark-settings';
import type { IRecordedQuery } from '../application/query';
import type { IStreamingBatch } from '../application/records';
import { asObjects, type Json } from '../values/json';
import type { TaskTable } from '../application/task-table';
import type { IRunWithJobs } from '../kernel/run';
import type { IDriverSpan } from '../time-account';

/**
 * A whole application, read from its log or from a server. Its rows have the form that Spark's REST
 * API gives them.
 */
export interface IRecording {
  /** The same jobs, stages, tasks and executors, in the form that the rules and views read. */
  model: Application;
  /** Set only if the recording covers one run, and not the whole application. */
  startTime?: number;
  /** The last moment that the recording covers, on the driver's clock. */
  endTime: number;
  application: Json;
  /** The attempt of the application that was read, if its attempts have ids. */
  attemptId?: string;
  jobs: Json[];
  stages: IRecordedStage[];
  executors: Json[];
  environment: Json;
  storage: Json[];
  sql: IRecordedQuery[];
  /** Streaming batches, which the REST API does not give. */
  streaming?: IStreamingBatch[];
  /**
   * Only a notebook knows these four: its cells, what their threads did, their code, and the latest
   * SQL settings.
   */
  cells?: ICellSpan[];
  driver?: IDriverSpan[];
  runs?: IRunWithJobs[];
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
  /** The stages that this one reads. This and `rddReads` are not part of a row of the REST API. */
  parentIds?: number[];
  /** The paths that the stage's RDDs read outside SQL, and the RDDs that are marked for caching. */
  rddReads?: { paths: string[]; cachedRddIds: number[] };
  /** What Spark adds to a row with `details=true`, apart from the tasks. */
  details?: Json;
}

/** The row of the attempt that was read, from Spark's list of the application's attempts. */
export function attemptRowOf({ application, attemptId }: Omit<IRecording, 'model'>): Json {
  return asObjects(application.attempts).find(each => each.attemptId === attemptId) ?? {};
}

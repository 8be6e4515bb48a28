import { Application } from '../../model/application/application';
import { asNumber, asObject, asObjects, type Json } from '../../model/values/json';
import { problemOf } from '../../model/problems';
import { type IRecordedQuery, jobsOfQuery, startOfQuery } from '../../model/application/query';
import type { IRecording } from '../../model/recording/recording';
import type { IJob } from '../../model/application/records';
import type { Session } from '../../model/kernel/session';
import type { StageAttempt } from '../../model/application/stage-attempt';
import { TaskTable } from '../../model/application/task-table';
import type { SessionApi } from '../../gateway/session-api';
import { writeDate } from '../../model/values/dates';
import { needsEdges, parentsOf } from '../../sources/spark-rest/edges';
import { QueryReader } from '../../sources/spark-rest/query-reader';
import { TASK_PAGE } from '../../sources/spark-rest/task-rows';
import { readBatch } from '../../sources/streaming-progress';
import { AllTasksReader } from './all-tasks-reader';

/** Some jobs, and the time in which they ran, on the driver's clock. */
export interface IJobSelection {
  jobs: readonly IJob[];
  start: number;
  end: number | undefined;
}

/** These bound one read, so that its reply never holds the page up. */
const MAX_TASKS_PER_READ = 1500;
const MAX_STAGES_PER_READ = 24;
const MAX_EDGES_PER_READ = 8;

/**
 * Makes a recording of a running application. It takes what the poller knows, and adds what only the
 * inspector needs: every task, plan and edge between stages.
 */
export class LiveRecorder {
  constructor(
    private readonly _api: SessionApi,
    private readonly _session: Session
  ) {
    this._queries = new QueryReader(_api, _session.application);
  }

  /** This stage's tasks are read before those of other stages. */
  shownStageId: number | undefined;

  /** Read a bounded amount more, of these jobs or of all. `isBehind` says that more is waiting. */
  async read(selection?: IJobSelection): Promise<{ recording: IRecording; isBehind: boolean }> {
    const { facts, isOver, problem } = this._session;
    let [isBehind, trouble] = [false, problem?.cause];
    if (facts.readable && facts.state === 'running' && !isOver && !problem) {
      const step = this._reading.then(() => this._step(selection));
      this._reading = step.catch(() => undefined);
      try {
        isBehind = await step;
      } catch (error) {
        trouble = problemOf(error).cause;
      }
    } else if (isOver) {
      trouble ??= 'The session has ended. This is what was read while it ran.';
    }
    return { recording: this._recording(selection, trouble ? [trouble] : []), isBehind };
  }

  private async _step(selection: IJobSelection | undefined): Promise<boolean> {
    const { application, facts } = this._session;
    const jobs = this._jobsOf(selection);
    const isStreaming = facts.kind !== 'livy' && jobs.some(job => job.streamingBatch !== undefined);
    const [storage, environment, batches, ...areBehind] = await Promise.all([
      this._api.get('storage/rdd'),
      application.environment ?? this._api.get('environment'),
      isStreaming ? this._api.batches() : undefined,
      this._queries.read(this._isOwnQuery(selection)),
      this._readTasks(attemptsOf(application, jobs)),
      this._readEdges(jobs)
    ]);
    this._storage = asObjects(storage);
    application.environment = asObject(environment);
    application.streaming = batches ? asObjects(batches).map(readBatch) : application.streaming;
    return areBehind.includes(true);
  }

  private async _readTasks(attempts: StageAttempt[]): Promise<boolean> {
    const rank = (attempt: StageAttempt): number =>
      2 * Number(attempt.record.stageId === this.shownStageId) + Number(!attempt.hasEnded);
    const due = attempts
      .filter(each => each.record.submissionTime !== undefined && !this._tasks.get(each)?.isDone)
      .reverse()
      .sort((a, b) => rank(b) - rank(a));
    let room = MAX_TASKS_PER_READ;
    const readers = due.slice(0, MAX_STAGES_PER_READ).flatMap(attempt => {
      const reader = this._tasks.get(attempt) ?? new AllTasksReader(this._api, attempt);
      this._tasks.set(attempt, reader);
      room -= Math.min(Math.max(attempt.launched - (reader.tasks?.size ?? 0), 0), TASK_PAGE);
      return room >= 0 ? [reader] : [];
    });
    const reads = readers.map(reader => reader.read());
    await Promise.all(reads);
    const isUnsettled = (attempt: StageAttempt): boolean =>
      attempt.hasEnded && !this._tasks.get(attempt)?.isDone;
    return readers.some(each => each.isBehind) || due.some(isUnsettled);
  }

  private async _readEdges(jobs: readonly IJob[]): Promise<boolean> {
    const due = jobs.filter(job => needsEdges(job.stageIds) && !this._edges.has(job.jobId));
    await Promise.all(
      due.slice(-MAX_EDGES_PER_READ).map(async ({ jobId }) => {
        this._edges.set(jobId, await this._api.get(`jobs/${jobId}/edges`));
      })
    );
    return due.length > MAX_EDGES_PER_READ;
  }

  private _jobsOf(selection: IJobSelection | undefined): readonly IJob[] {
    const { jobs } = this._session.application;
    return selection
      ? selection.jobs.flatMap(job => jobs.get(job.jobId) ?? [])
      : [...jobs.values()].sort((a, b) => a.jobId - b.jobId);
  }

  /** A query without jobs is selected by its start time, but not on a server with other clients. */
  private _isOwnQuery(selection: IJobSelection | undefined): (query: IRecordedQuery) => boolean {
    const jobIds = new Set(this._jobsOf(selection).map(job => job.jobId));
    const { start = -Infinity, end = Infinity } = selection ?? {};
    return query => {
      const time = startOfQuery(query);
      return jobsOfQuery(query).length
        ? jobsOfQuery(query).some(jobId => jobIds.has(jobId))
        : !this._session.facts.clientId && start <= time && time <= end;
    };
  }

  private _recording(selection: IJobSelection | undefined, problems: string[]): IRecording {
    const { application, isOver } = this._session;
    const jobs = this._jobsOf(selection);
    const model = new Application();
    const parents = new Map<number, number[]>();
    for (const job of jobs) {
      model.putJob(job);
      const records = attemptsOf(application, [job]).map(each => each.record);
      parentsOf(this._edges.get(job.jobId), records).forEach((ids, id) => parents.set(id, ids));
    }
    const stages = attemptsOf(application, jobs).map(attempt => {
      const all = this._tasks.get(attempt)?.tasks;
      const tasks = all?.size ? all : TaskTable.unpack(attempt.tasks.pack());
      const record = { ...attempt.record, numCompletedIndices: attempt.donePartitions };
      const copy = model.putStage(record, tasks);
      Object.assign(copy, {
        samples: attempt.samples,
        scopes: attempt.scopes,
        hasEveryTask: tasks.size >= copy.launched
      });
      return { row: record.row, tasks, parentIds: parents.get(record.stageId) };
    });
    const sql = [...application.queries.values()].filter(this._isOwnQuery(selection));
    const { version, executors, environment = {}, streaming } = application;
    Object.assign(model, { version, executors, environment, streaming });
    sql.forEach(query => model.putQuery(query));
    this._endTime = isOver ? (this._endTime ?? this._api.now()) : this._api.now();
    return {
      model,
      startTime: selection?.start,
      endTime: selection?.end ?? this._endTime,
      application: this._applicationRow(),
      jobs: jobs.map(job => job.row).reverse(),
      stages: stages.reverse(),
      executors: executors?.map(each => each.row) ?? [],
      environment,
      storage: this._storage,
      sql,
      streaming,
      problems
    };
  }

  private _applicationRow(): Json {
    const { facts, application, clockOffset, isOver } = this._session;
    const start = asNumber(application.executors?.[0]?.addTime) ?? facts.startedAt + clockOffset;
    const attempt = {
      startTime: writeDate(start),
      startTimeEpoch: start,
      sparkUser: facts.user,
      appSparkVersion: facts.version,
      completed: isOver
    };
    return { id: facts.appId, name: facts.appName, attempts: [attempt] };
  }

  private readonly _queries: QueryReader;
  private readonly _tasks = new Map<StageAttempt, AllTasksReader>();
  private readonly _edges = new Map<number, unknown>();
  private _storage: Json[] = [];
  private _endTime: number | undefined;
  /** Several inspectors share a recorder, and take turns. */
  private _reading: Promise<unknown> = Promise.resolve();
}

function attemptsOf(application: Application, jobs: readonly IJob[]): StageAttempt[] {
  const stageIds = [...new Set(jobs.flatMap(job => job.stageIds))].sort((a, b) => a - b);
  return stageIds.flatMap(stageId => application.attempts(stageId));
}

/** The part of an application that the inspector shows: all of it, or some jobs. */

import { waitForFirstTask } from '../../model/application/job-wait';
import { asNumber, sumOfFields } from '../../model/values/json';
import { settingsOf } from '../../model/settings/spark-settings';
import { type IRecordedQuery, jobsOfQuery, startOfQuery } from '../../model/application/query';
import {
  attemptRowOf,
  type IRecordedStage,
  type IRecording
} from '../../model/recording/recording';
import type { IExecutor, IJob, IStage } from '../../model/application/records';
import { COLUMN, TaskTable } from '../../model/application/task-table';
import type { StageAttempt } from '../../model/application/stage-attempt';
import { titleOfJob, titleOfStage } from '../plan/titles';
import { isInputCounted } from './input-bytes';
import { highest, lowest } from '../statistics';
import { groupRows } from './tasks';

export interface IScopedJob extends IJob {
  /** The user's description, or else what the job does. */
  title: string;
  sqlId?: number;
  /** The time from the job's submission to its first task. */
  waitMs?: number;
}

/**
 * One stage attempt. If Spark miscounted the input bytes, they are zero in `record` and `tasks`,
 * while `row` keeps Spark's figure.
 */
export interface IScopedStage extends IRecordedStage {
  record: IStage;
  attempt: StageAttempt;
  /** The stage's id, such as `4`, with the attempt after a dot if it is not the first: `4.1`. */
  key: string;
  title: string;
  jobIds: readonly number[];
}

/** Each list is in order of time, oldest first. */
export interface IScope {
  recording: IRecording;
  jobs: IScopedJob[];
  stages: IScopedStage[];
  queries: IRecordedQuery[];
  isWhole: boolean;
  start: number;
  end: number;
}

export function wholeScope(recording: IRecording): IScope {
  const { model, sql, startTime, endTime } = recording;
  const stages = recording.stages.toReversed().flatMap(stage => {
    const attempts = model.attempts(asNumber(stage.row.stageId) ?? -1);
    const attempt = attempts.find(each => each.record.attemptId === (stage.row.attemptId ?? 0));
    if (!attempt) {
      return [];
    }
    const { record } = attempt;
    const jobIds = model.jobsOfStage(record.stageId);
    const shown = isInputCounted(model, record)
      ? { record }
      : withoutInputBytes(record, stage.tasks);
    return {
      ...stage,
      ...shown,
      key: stageKeyOf(record),
      title: titleOfStage(model, attempt),
      attempt,
      jobIds
    };
  });
  const jobs = [...model.jobs.values()].map(job => ({
    ...job,
    title: titleOfJob(model, job),
    sqlId: asNumber(model.queryOfJob(job.jobId)?.row.id),
    waitMs: waitForFirstTask(model, job)
  }));
  const start =
    startTime ??
    asNumber(attemptRowOf(recording).startTimeEpoch) ??
    jobs[0]?.submissionTime ??
    endTime;
  const isWhole = startTime === undefined;
  return { recording, jobs, stages, queries: sql, isWhole, start, end: endTime };
}

function withoutInputBytes(record: IStage, tasks: TaskTable): { record: IStage; tasks: TaskTable } {
  const packed = tasks.pack();
  const columns = packed.columns.map((column, place) =>
    place === COLUMN.inputBytes ? null : column
  );
  return { record: { ...record, inputBytes: 0 }, tasks: TaskTable.unpack({ ...packed, columns }) };
}

/** The executors that could run tasks at some time, removed ones included. */
export function everyWorkerOf({ model }: IRecording): IExecutor[] {
  return (model.executors ?? []).filter(each => each.totalCores > 0);
}

/**
 * All executors if the scope is the whole application, or else those that ran the scope's tasks.
 */
export function executorsIn({ recording, stages, isWhole }: IScope): IExecutor[] {
  const used = new Set(
    isWhole ? [] : stages.flatMap(({ tasks }) => [...groupRows(tasks, 'executorId').keys()])
  );
  return (recording.model.executors ?? []).filter(each => isWhole || used.has(each.id));
}

/** Narrows a scope to some jobs, with their stages and queries. */
export function scopeOfJobs(whole: IScope, jobIds: readonly number[]): IScope {
  const wanted = new Set(jobIds);
  const isWanted = (ids: readonly number[]): boolean => ids.some(id => wanted.has(id));
  const jobs = whole.jobs.filter(job => wanted.has(job.jobId));
  const queries = whole.queries.filter(query => isWanted(jobsOfQuery(query)));
  // Include the time of whole queries, which are planned before their first job and commit after
  // their last.
  const around = queries.filter(query => jobsOfQuery(query).every(id => wanted.has(id)));
  const starts = [jobs[0]?.submissionTime ?? whole.start, ...around.map(startOfQuery)];
  const ends = [
    ...jobs.map(job => job.completionTime ?? whole.end),
    ...around.map(query => startOfQuery(query) + sumOfFields(query.row, 'duration'))
  ];
  return {
    ...whole,
    jobs,
    stages: whole.stages.filter(stage => isWanted(stage.jobIds)),
    queries,
    isWhole: false,
    start: lowest(starts, time => time || Infinity),
    end: jobs.length ? highest(ends, time => time || 0) : whole.end
  };
}

export function stageKeyOf({ stageId, attemptId }: IStage): string {
  return attemptId ? `${stageId}.${attemptId}` : `${stageId}`;
}

/** How long a job or a stage has taken. Undefined if it never started. */
export function elapsed(
  { submissionTime, completionTime }: IJob | IStage,
  { end }: IScope
): number | undefined {
  return submissionTime === undefined ? undefined : (completionTime ?? end) - submissionTime;
}

export function settingOf({ model }: IRecording, key: string): string | undefined {
  return settingsOf(model)[key];
}

/** Rows in the shape of Spark's REST API, for situations that real Spark cannot be held in. */

import type { Row } from './recorded-spark';

export const T0 = Date.parse('2030-01-01');

export function at(ms: number): string {
  return new Date(T0 + ms).toISOString().replace('Z', 'GMT');
}

export function job(jobId: number, status: string, fields: Row = {}): Row {
  return { jobId, status, stageIds: [], submissionTime: at(0), ...fields };
}

export function stage(stageId: number, status: string, numTasks: number, fields: Row = {}): Row {
  const submissionTime = status === 'PENDING' || status === 'SKIPPED' ? undefined : at(0);
  return {
    stageId,
    attemptId: 0,
    status,
    numTasks,
    rddIds: [100 + stageId],
    submissionTime,
    ...fields
  };
}

/** A task without a duration is running. */
export function task(taskId: number, launch: number, duration?: number, fields: Row = {}): Row {
  const status = duration === undefined ? 'RUNNING' : 'SUCCESS';
  return {
    taskId,
    index: taskId,
    status,
    executorId: '0',
    launchTime: at(launch),
    duration,
    ...fields
  };
}

/** An active stage whose counters agree with these tasks. */
export function activeStage(stageId: number, numTasks: number, tasks: Row[]): Row {
  const count = (status: string) => tasks.filter(each => each.status === status).length;
  const done = new Set(tasks.filter(each => each.status === 'SUCCESS').map(each => each.index));
  return stage(stageId, 'ACTIVE', numTasks, {
    firstTaskLaunchedTime: at(0),
    numActiveTasks: count('RUNNING'),
    numCompleteTasks: count('SUCCESS'),
    numFailedTasks: count('FAILED'),
    numKilledTasks: count('KILLED'),
    numCompletedIndices: done.size
  });
}

/** The few figures of one application that a table of many needs. */

import { COLUMN } from '../../model/application/task-table';
import { attemptRowOf, type IRecording } from '../../model/recording/recording';
import { asText } from '../../model/values/json';
import { diagnose } from '../application/application-summary';
import { FINDING_TITLES } from '../findings/kinds';
import { rankByKind } from '../findings/ranking';
import type { IFinding } from '../findings/rule';
import type { IThresholds } from '../findings/thresholds';
import { elapsed, everyWorkerOf, type IScope, settingOf, wholeScope } from '../scope/scope';
import { maskTexts } from '../secrets/mask';
import { highest, median, sum } from '../statistics';

/** How long an application's jobs, or its stages, took. */
export interface ILatency {
  count: number;
  medianMs: number;
  longestMs: number;
}

/** Plain data, with secrets masked. docs/applications.md says what each figure means. */
export interface IApplicationRow {
  id: string;
  name: string;
  attemptId?: string;
  user?: string;
  /** The path, address or URL from which it can be read again. */
  source: string;
  startTime: number;
  isComplete: boolean;
  failedJobs: number;
  durationMs: number;
  /** The time in queries and jobs, without the pauses between them. */
  workMs: number;
  coreHours: number;
  /** Left out if the application never had a core. */
  idleShare?: number;
  lostMs: number;
  topFinding?: Pick<IFinding, 'kind' | 'severity' | 'message' | 'lostMs'> & { title: string };
  jobs: ILatency;
  stages: ILatency;
  problems: string[];
}

const HOUR_MS = 3_600_000;

export function applicationRowOf(
  recording: IRecording,
  source: string,
  thresholds: IThresholds
): IApplicationRow {
  const scope = wholeScope(recording);
  const { findings, time } = diagnose(scope, thresholds);
  const attempt = attemptRowOf(recording);
  const coreMs = coreTimeOf(scope);
  const top = rankByKind(findings)[0]?.[0];
  const row = maskTexts({
    id: asText(recording.application.id) ?? '',
    name: asText(recording.application.name) ?? '',
    attemptId: recording.attemptId,
    user: asText(attempt.sparkUser),
    startTime: scope.start,
    isComplete: attempt.completed === true,
    failedJobs: scope.jobs.filter(job => job.status === 'FAILED').length,
    durationMs: scope.end - scope.start,
    workMs: time.totalMs - time.parts.other - time.parts.startup,
    coreHours: coreMs / HOUR_MS,
    idleShare: coreMs > 0 ? Math.max(1 - busyCoreTimeOf(scope) / coreMs, 0) : undefined,
    lostMs: sum(findings, each => each.lostMs ?? 0),
    topFinding: top && {
      kind: top.kind,
      severity: top.severity,
      title: FINDING_TITLES[top.kind],
      message: top.message,
      lostMs: top.lostMs
    },
    jobs: latencyOf(scope.jobs.map(job => elapsed(job, scope))),
    stages: latencyOf(scope.stages.map(stage => elapsed(stage.record, scope))),
    problems: recording.problems
  });
  return { ...row, source };
}

/** The cores that the executors had, each for as long as its executor lived. */
function coreTimeOf({ recording, start, end }: IScope): number {
  return sum(everyWorkerOf(recording), ({ totalCores, addTime = start, removeTime = end }) => {
    return totalCores * Math.max(Math.min(removeTime, end) - Math.max(addTime, start), 0);
  });
}

/** A server may have dropped a stage's tasks, and then still has their time on the executors. */
function busyCoreTimeOf({ recording, stages }: IScope): number {
  const coresOfTask = Number(settingOf(recording, 'spark.task.cpus')) || 1;
  const taskMs = sum(stages, ({ tasks, row }) => {
    const ofTasks = tasks.column(COLUMN.duration)?.reduce((all, ms) => all + (ms || 0), 0) ?? 0;
    return Math.max(ofTasks, Number(row.executorRunTime) || 0);
  });
  return coresOfTask * taskMs;
}

function latencyOf(times: (number | undefined)[]): ILatency {
  const known = times.filter(ms => ms !== undefined);
  return known.length
    ? { count: known.length, medianMs: median(known), longestMs: highest(known, ms => ms) }
    : { count: 0, medianMs: 0, longestMs: 0 };
}

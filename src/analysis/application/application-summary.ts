/** A summary of a whole application, as the command and the inspector's overview show it. */

import { settingsOf } from '../../model/settings/spark-settings';
import { asObjects, asText, sumOfFields } from '../../model/values/json';
import { runTagOf } from '../../model/kernel/attribution';
import { attemptRowOf, type IRecording } from '../../model/recording/recording';
import type { StageAttempt } from '../../model/application/stage-attempt';
import { COLUMN } from '../../model/application/task-table';
import { findAll } from '../findings';
import type { IFinding } from '../findings/rule';
import type { IThresholds } from '../findings/thresholds';
import { clipped, formatBytes, formatCount, formatDuration, plural } from '../format';
import { executorsIn, type IScope, type IScopedStage, wholeScope } from '../scope/scope';
import { failuresOf } from './failures';
import { maskTexts } from '../secrets/mask';
import type { IDiagnosis } from '../run/run-diagnosis';
import { sum } from '../statistics';
import { timelineOf } from '../time/account';
import { type IPlanOutline, planOutlineOf } from '../inspection/plan-outline';
import { CodeMap } from '../lines/code-map';
import { jobsOfQuery } from '../../model/application/query';
import { timelinesOfQueries, timeReportOf } from '../time/report';

/** Holds only text and plain objects, so that a worker can post it. */
export interface IApplicationSummary extends IDiagnosis {
  id: string;
  name: string;
  attemptId?: string;
  /** The ids of all the application's attempts, newest first. */
  attemptIds: string[];
  /** Pairs of a label and its value. */
  facts: [string, string][];
  problems: string[];
  /** One sentence for each failed job, and for each query that failed on the driver. */
  failures: string[];
  /** The rows of a table whose headings are `STAGE_COLUMNS`. */
  slowestStages: string[][];
  /** The plans of the longest queries, the longest first. */
  plans: IPlanOutline[];
}

export const STAGE_COLUMNS = ['Stage', 'Time', 'Tasks', 'Longest task', 'Read', 'Written', 'Name'];
const MAX_STAGES = 10;
const MAX_PLANS = 3;
const LONGEST_NAME = 80;

export function findingsIn(recording: IRecording, thresholds: IThresholds): IFinding[] {
  return diagnose(wholeScope(recording), thresholds).findings;
}

export function summarizeApplication(
  recording: IRecording,
  thresholds: IThresholds
): IApplicationSummary {
  return summarize(wholeScope(recording), thresholds);
}

export function summarize(scope: IScope, thresholds: IThresholds): IApplicationSummary {
  const { application, attemptId, problems } = scope.recording;
  return maskTexts({
    id: asText(application.id) ?? '',
    name: asText(application.name) ?? '',
    attemptId,
    attemptIds: asObjects(application.attempts).flatMap(each => asText(each.attemptId) ?? []),
    facts: factsOf(scope),
    problems,
    ...diagnose(scope, thresholds),
    failures: failuresOf(scope),
    slowestStages: slowestStages(scope),
    plans: longestPlans(scope)
  });
}

function attemptsIn({ recording, stages }: IScope): StageAttempt[] {
  const stageIds = new Set(stages.map(stage => stage.record.stageId));
  return [...stageIds].flatMap(stageId => recording.model.attempts(stageId));
}

/** The time account and the findings of a whole application, or of some of its jobs. */
export function diagnose(scope: IScope, thresholds: IThresholds): IDiagnosis {
  const { recording, jobs, queries, isWhole, start, end } = scope;
  const work = {
    application: recording.model,
    jobs,
    attempts: attemptsIn(scope),
    queries,
    start,
    now: end,
    settings: { ...settingsOf(recording.model), ...recording.laterSettings },
    driver: recording.driver,
    runs: recording.runs,
    version: asText(attemptRowOf(recording).appSparkVersion),
    isWhole,
    isNotebook: recording.cells !== undefined || jobs.some(runTagOf),
    thresholds
  };
  const timeline = timelineOf(work);
  return { ...timeReportOf(recording.model, timeline), findings: findAll(work, timeline) };
}

function factsOf(scope: IScope): [string, string][] {
  const { recording, jobs, queries, isWhole, start, end } = scope;
  const attempt = attemptRowOf(recording);
  const stages = attemptsIn(scope).filter(
    each => each.record.submissionTime !== undefined || each.launched > 0
  );
  const workers = executorsIn(scope).filter(each => each.totalCores > 0);
  const withFailed = (total: number, failed: number): string =>
    formatCount(total) + (failed ? `, ${formatCount(failed)} failed` : '');
  const isTimed = !isWhole || attempt.startTimeEpoch !== undefined;
  const facts = {
    Spark: asText(attempt.appSparkVersion),
    User: asText(attempt.sparkUser),
    Started: isTimed && new Date(start).toJSON()?.replace(/T(.*)\.\d+Z/, ' $1 UTC'),
    Time: isTimed && formatDuration(end - start) + (attempt.completed || !isWhole ? '' : ' so far'),
    Jobs: withFailed(jobs.length, jobs.filter(job => job.status === 'FAILED').length),
    Stages: withFailed(
      stages.length,
      stages.filter(each => each.record.status === 'FAILED').length
    ),
    Tasks: withFailed(
      sum(stages, each => each.launched),
      sum(stages, each => each.record.numFailedTasks)
    ),
    Queries: queries.length && formatCount(queries.length),
    Executors:
      workers.length &&
      `${formatCount(workers.length)}, with ${plural(
        sum(workers, each => each.totalCores),
        'core'
      )}`
  };
  return Object.entries(facts).filter((fact): fact is [string, string] => !!fact[1]);
}

function longestPlans(scope: IScope): IPlanOutline[] {
  const longest = scope.queries
    .filter(query => jobsOfQuery(query).length > 0 && asObjects(query.row.nodes).length > 0)
    .sort((a, b) => sumOfFields(b.row, 'duration') - sumOfFields(a.row, 'duration'))
    .slice(0, MAX_PLANS);
  const code = new CodeMap(scope.recording.model, scope.recording.runs);
  return [...timelinesOfQueries(scope, longest)]
    .map(([query, timeline]) => planOutlineOf(scope, query, timeline, code))
    .sort((a, b) => b.ms - a.ms);
}

function slowestStages({ stages, recording }: IScope): string[][] {
  const timeOf = ({ record }: IScopedStage): number =>
    (record.completionTime ?? recording.endTime) -
    (record.submissionTime ?? record.firstTaskLaunchedTime ?? NaN);
  const slowest = stages.filter(each => timeOf(each) >= 0).sort((a, b) => timeOf(b) - timeOf(a));
  return slowest.slice(0, MAX_STAGES).map(stage => {
    const { status, ...figures } = stage.record;
    const longest = stage.tasks.column(COLUMN.duration)?.reduce((most, ms) => Math.max(most, ms));
    const bytes = (count: number): string => (count ? formatBytes(count) : '');
    return [
      `${stage.key}${status === 'COMPLETE' ? '' : ` (${status.toLowerCase()})`}`,
      formatDuration(timeOf(stage)),
      formatCount(figures.numTasks),
      longest === undefined ? '' : formatDuration(longest),
      bytes(figures.inputBytes + figures.shuffleReadBytes),
      bytes(figures.outputBytes + figures.shuffleWriteBytes),
      clipped(stage.title.replace(/\s+/g, ' '), LONGEST_NAME)
    ];
  });
}

/** Where a run's time went, and its findings. */

import type { SparkSettings } from '../../model/settings/spark-settings';
import { driverSpansOf } from '../../model/kernel/driver-spans';
import type { IRunPart } from '../../model/kernel/kernel-activity';
import { type IRecordedQuery, jobsOfQuery, startOfQuery } from '../../model/application/query';
import type { IRun } from '../../model/kernel/run';
import type { examineRun } from '../findings';
import type { IRunLines } from '../lines/line-times';
import { rankByKind } from '../findings/ranking';
import type { IDiagnosedWork, IFinding } from '../findings/rule';
import type { IThresholds } from '../findings/thresholds';
import type { IStageProgress } from './progress';
import { driverErrorOf } from './run-failure';
import { addAccounts, timelineOf } from '../time/account';
import { type ITimeReport, taskTimeOf } from '../time/breakdown';

export interface IDiagnosis extends ITimeReport {
  findings: IFinding[];
}

/**
 * The rules are a third of the page's script, so the page loads them only when Spark is first used.
 * Until then `examineRun` is undefined.
 */
export interface IRules {
  thresholds: IThresholds;
  examineRun: typeof examineRun | undefined;
  /** Set for a script, whose advice must not name what only a notebook has. */
  isScript?: boolean;
}

interface IDiagnosedPart extends IRunPart {
  stages: IStageProgress[];
  settings: SparkSettings;
}

/**
 * In a run shorter than this, queries without jobs are not looked for, since their time cannot
 * matter.
 */
const MIN_RUN_FOR_COMMANDS_MS = 1000;

/**
 * `until` is on the kernel's clock. A run with several sessions is diagnosed in pieces, each of
 * which ends where the next session's first job begins.
 */
export function diagnoseRun(
  run: IRun,
  allParts: readonly IDiagnosedPart[],
  until: number,
  { thresholds, examineRun, isScript }: IRules
): IDiagnosis & IRunLines {
  const working = allParts.filter(part => part.jobs.length > 0);
  const parts = working.length ? working : allParts.slice(-1);
  let start = run.startedAt;
  const diagnosed = parts.map((part, place) => {
    const next = parts[place + 1];
    const handover = next && (next.jobs[0]?.submissionTime ?? NaN) - next.session.clockOffset;
    const end = Math.max(Math.min(handover || until, until), start);
    const work = workOf(run, part, [start, end], thresholds);
    work.isNotebook = !isScript;
    work.driverErrors = next ? [] : driverErrorsOf(run, allParts);
    start = end;
    const timeline = timelineOf(work);
    return { application: work.application, timeline, ...examineRun?.(work, timeline) };
  });
  return {
    time: addAccounts(diagnosed.map(each => each.timeline.time)),
    taskTime: taskTimeOf(diagnosed),
    findings: rankByKind(diagnosed.flatMap(each => each.findings ?? [])).flat(),
    lineTimes: diagnosed.flatMap(each => each.lineTimes ?? []),
    stageLines: new Map(diagnosed.flatMap(each => [...(each.stageLines ?? [])]))
  };
}

/** Only the error that ended the cell counts. An error that the cell has caught is its own affair. */
function driverErrorsOf(run: IRun, parts: readonly IRunPart[]): IDiagnosedWork['driverErrors'] {
  const last = parts.at(-1);
  const text = last && driverErrorOf(run, last);
  return text ? [{ text }] : [];
}

function workOf(
  run: IRun,
  part: IDiagnosedPart,
  [from, to]: [number, number],
  thresholds: IThresholds
): IDiagnosedWork {
  const { session, stages, jobs, settings } = part;
  const { application, clockOffset, facts } = session;
  const [start, now] = [from + clockOffset, to + clockOffset];
  // While Spark cannot be read, nobody knows whether running work still runs, so it is left out.
  const isKnown = !session.isOver && !session.problem;
  const isCommandOfRun = (query: IRecordedQuery): boolean =>
    jobsOfQuery(query).length === 0 && start <= startOfQuery(query) && startOfQuery(query) <= now;
  // On a shared server, a query without jobs may be another client's.
  const commands =
    now - start < MIN_RUN_FOR_COMMANDS_MS || facts.clientId
      ? []
      : [...application.queries.values()].filter(isCommandOfRun);
  return {
    application,
    jobs: jobs.filter(job => isKnown || job.status !== 'RUNNING'),
    attempts: stages.flatMap(stage => stage.attempts).filter(each => isKnown || each.hasEnded),
    queries: [
      ...new Set(jobs.flatMap(job => application.queryOfJob(job.jobId) ?? [])),
      ...commands
    ],
    driver: driverSpansOf(run, session, to),
    runs: [{ run, jobIds: jobs.map(job => job.jobId), clockOffset }],
    start,
    now,
    settings,
    version: facts.version,
    isWhole: false,
    thresholds
  };
}

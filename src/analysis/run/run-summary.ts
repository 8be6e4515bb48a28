/** Puts together everything that the monitor under a cell shows about its run. */

import { settingsOf, type SparkSettings } from '../../model/settings/spark-settings';
import {
  hasRunningJob,
  type IRunPart,
  type KernelActivity
} from '../../model/kernel/kernel-activity';
import { type IProblem, problem } from '../../model/problems';
import { sourceOf } from '../../model/kernel/code';
import { type IRun, isStreaming } from '../../model/kernel/run';
import { hasOutlivedRun, isLivyCancelling, progressByLivy, timeToExpiry } from './livy-run';
import {
  addUp,
  distinctStages,
  type IJobProgress,
  type IProgress,
  type IStageProgress,
  jobProgress,
  overallProgress
} from './progress';
import type { IFailure } from '../failures/root-cause';
import type { IRunLines } from '../lines/line-times';
import { diagnoseRun, type IDiagnosis, type IRules } from './run-diagnosis';
import { endingThatFailed, withLine } from './run-failure';
import { type IRunEnd, runEnd } from './run-state';
import { findStall, type IStall } from './stall';
import { highest, sum } from '../statistics';
import { SLOW_RUN_MS } from '../time/sentence';
import { type ITimeLeft, timeLeft } from './time-left';

export interface IPartSummary extends IRunPart {
  jobProgress: IJobProgress[];
  stages: IStageProgress[];
  /** Jobs of the cell that Spark had evicted before they could be read. */
  droppedJobIds: number[];
  /** The settings that this part ran under. */
  settings: SparkSettings;
}

/** Everything that a cell's monitor shows about a run. */
export interface IRunSummary extends IDiagnosis, IRunLines {
  run: IRun;
  state: 'waiting' | 'running' | IRunEnd['state'];
  isActive: boolean;
  isCancelling: boolean;
  elapsedMs: number;
  parts: IPartSummary[];
  jobIds: number[];
  progress: IProgress;
  /** Livy's own progress, out of 100. Set only if Spark cannot be read. */
  livyProgress?: IProgress;
  /** Set when Livy's timeout is near. */
  expiresInMs?: number;
  cores?: { busy: number; total: number };
  timeLeft?: ITimeLeft;
  stall?: IStall;
  failure?: IFailure;
  /** Why the figures are out of date, or missing. */
  problem?: IProblem;
  cancelProblem?: IProblem;
  uiUrl?: string;
  /** Takes the place of `uiUrl` once the session has ended. */
  historyUrl?: string;
}

/** A cell that has no job after this long gets a monitor anyway, to say what it is waiting for. */
const SLOW_START_MS = 2000;

/** Undefined for a run that has no Spark work to show. `now` is on the kernel's clock. */
export function summarizeRun(
  activity: KernelActivity,
  run: IRun,
  now: number,
  rules: IRules
): IRunSummary | undefined {
  const parts = activity.partsOf(run).map(part => summarizePart(activity, run, part));
  const last = parts.at(-1);
  if (!last) {
    return undefined;
  }
  const end = runEnd(activity, run, parts, now);
  const request = activity.cancelRequests.get(run.id);
  const trouble = problemOfRun(activity, run, parts);
  const livyProgress = progressByLivy(last, trouble);
  const progress = addUp(parts.map(part => overallProgress(part.jobProgress)));
  const until = end ? endTime(run, parts, now) : now;
  const summary: IRunSummary = {
    run,
    state: end?.state ?? 'running',
    isActive: !end,
    isCancelling: !end && (activity.isCancelled(run) || isLivyCancelling(last)),
    elapsedMs: until - run.startedAt,
    parts,
    jobIds: parts.flatMap(part =>
      [...part.droppedJobIds, ...part.jobs.map(job => job.jobId)].sort((a, b) => a - b)
    ),
    progress: end ? finalProgress(progress, end.state === 'succeeded' && !trouble) : progress,
    livyProgress,
    failure:
      isDriverGone(trouble) && end?.failure?.stageId === undefined ? undefined : end?.failure,
    // Leave the problem out once a Livy run has ended, or the same words would stand under every
    // cell.
    problem: livyProgress && end ? undefined : trouble,
    cancelProblem: end || request === 'sent' ? undefined : request,
    ...diagnoseRun(run, parts, until, rules),
    uiUrl: last.session.isOver ? undefined : last.session.facts.uiUrl,
    historyUrl: last.session.isOver ? last.session.facts.historyUrl : undefined
  };
  summary.failure &&= withLine(summary.failure, run, summary.findings);
  if (run.error?.isPlaceNamed && run.error.place) {
    const { place } = run.error;
    summary.findings = summary.findings.map(each =>
      each.severity === 'error' && each.isActionLine
        ? { ...each, place, source: sourceOf(place), isActionLine: undefined }
        : each
    );
  }
  if (!end) {
    Object.assign(summary, whileActive(summary, last, now));
  }
  return hasWorkToShow(summary) ? summary : undefined;
}

function summarizePart(activity: KernelActivity, run: IRun, part: IRunPart): IPartSummary {
  const { application, facts } = part.session;
  const progress = part.jobs.map(job => jobProgress(application, job));
  const { firstJob = Infinity } = part.sessionUse;
  const endJob =
    part.sessionUse.endJob ??
    activity.runs
      .slice(activity.runs.indexOf(run) + 1)
      .flatMap(later => later.sessionUses)
      .find(sessionUse => sessionUse.sessionId === facts.id)?.firstJob ??
    Infinity;
  return {
    ...part,
    settings: {
      'spark.master': facts.master,
      ...settingsOf(application),
      ...activity.sqlSettingsAt(run, part.session)
    },
    jobProgress: progress,
    stages: distinctStages(progress),
    droppedJobIds: [...application.droppedJobIds].filter(id => firstJob <= id && id < endJob)
  };
}

function whileActive(summary: IRunSummary, part: IPartSummary, now: number): Partial<IRunSummary> {
  const { application, clockOffset } = part.session;
  const stall = findStall(summary.run, part, now);
  const isHeld = stall !== undefined && stall.kind !== 'driver-only';
  const hasBegun = summary.jobIds.length > 0 || summary.problem !== undefined;
  // Speculative copies hold a core too, so count tasks here and not partitions.
  const tasks = sum(part.stages, stage => (stage.running && stage.attempts.at(-1)?.running) ?? 0);
  const { cores, slots } = application;
  const busy = Math.min(Math.round((tasks * cores) / Math.max(slots, 1)), cores);
  return {
    state: isHeld || !hasBegun ? 'waiting' : 'running',
    stall,
    expiresInMs: timeToExpiry(part.session.facts, now),
    cores: application.executors && { busy, total: cores },
    timeLeft: summary.problem ? undefined : timeLeft(part.stages, now + clockOffset)
  };
}

/** A session's problem matters only to the runs that it leaves unfinished. */
function problemOfRun(
  activity: KernelActivity,
  run: IRun,
  parts: readonly IRunPart[]
): IProblem | undefined {
  if (activity.ending && (run.endedAt === undefined || parts.some(hasRunningJob))) {
    return problem('kernel-gone');
  }
  const ending = parts.map(part => endingThatFailed(run, part)).find(Boolean);
  const unfinished = parts.filter(
    part => !part.session.settledRuns.has(run.id) || hasRunningJob(part)
  );
  const troubled = unfinished.find(part => part.session.problem && !hasOutlivedRun(run, part));
  return ending ?? troubled?.session.problem;
}

/** The cell's error is then only a symptom, such as a refused connection. */
function isDriverGone(trouble: IProblem | undefined): boolean {
  const kinds = ['unreachable', 'other-application', 'livy-disagrees', 'kernel-gone'];
  return !!trouble && (trouble.log !== undefined || kinds.includes(trouble.kind));
}

function endTime(run: IRun, parts: readonly IRunPart[], now: number): number {
  const lastJobEnd = highest(parts, ({ jobs, session }) =>
    highest(jobs, job => (job.completionTime ?? 0) - session.clockOffset)
  );
  const isCancelledAhead = run.endedAt === undefined && !parts.some(part => part.session.isOver);
  return Math.max(run.endedAt ?? (isCancelledAhead ? run.startedAt : now), lastJobEnd);
}

/**
 * The progress of a run that has ended. Nothing is running any more. If the run succeeded, the
 * partitions that it left undone were not needed, and leave the total.
 */
function finalProgress(progress: IProgress, hasSucceeded: boolean): IProgress {
  const { done, running, waiting } = progress;
  return hasSucceeded
    ? { done, running: 0, failed: 0, waiting: 0, total: done }
    : { ...progress, running: 0, waiting: waiting + running };
}

/**
 * Whether a run is worth inspecting and saving: it has a job or a finding, or spent long on
 * planning and transfers.
 */
export function hasResult({ jobIds, findings, time }: IRunSummary): boolean {
  const { planning, transfer, startup } = time.parts;
  // A run that started the session is left out, since a new session's first plan is always slow.
  return (
    jobIds.length + findings.length > 0 || (planning + transfer >= SLOW_RUN_MS && startup === 0)
  );
}

function hasWorkToShow(summary: IRunSummary): boolean {
  if (hasResult(summary) || isStreaming(summary.run)) {
    return true;
  }
  if (summary.isActive) {
    const { stall, isCancelling, elapsedMs } = summary;
    return stall?.kind === 'starting' || isCancelling || elapsedMs > SLOW_START_MS;
  }
  if (summary.state === 'failed' && summary.run.error?.isFromSpark) {
    return true;
  }
  if (summary.parts.some(part => part.session.facts.livy)) {
    // sparkmagic only prints a failure and raises no error, so only the monitor marks the cell as
    // failed.
    const isLong = summary.livyProgress !== undefined && summary.elapsedMs > SLOW_START_MS;
    return isLong || summary.state !== 'succeeded';
  }
  // If Spark could not be read, jobs may have run unseen, unless the kernel counted none.
  const mayHaveRun = summary.parts.some(
    ({ sessionUse }) => (sessionUse.endJob ?? Infinity) > (sessionUse.firstJob ?? 0)
  );
  return summary.problem !== undefined && mayHaveRun;
}

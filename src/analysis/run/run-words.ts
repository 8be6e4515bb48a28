/** What every view of a run says about it, whether it is drawn by React or as plain text. */

import { isStreaming } from '../../model/kernel/run';
import { type IProblem, problem as problemNamed } from '../../model/problems';
import type { IFailure } from '../failures/root-cause';
import type { IFinding } from '../findings/rule';
import { formatClock, formatCount, formatDuration, plural } from '../format';
import { sum } from '../statistics';
import { describeLargest, SLOW_RUN_MS } from '../time/sentence';
import type { IProgress } from './progress';
import type { IRunSummary } from './run-summary';
import type { ITimeLeft } from './time-left';

/** A run's notes, arranged so that no two of them say the same. */
export interface IRunNotes {
  /** The finding that explains a session's end is the remedy of this problem. */
  problem?: IProblem;
  /** The finding that explains the failure, which is shown inside the failure's note. */
  fatal?: IFinding;
  /** What `fatal` adds to the failure's cause. */
  failureRemark?: string;
  otherFindings: IFinding[];
}

export function notesOf(summary: IRunSummary): IRunNotes {
  const { findings, failure, stall } = summary;
  // What keeps the cell waiting most likely keeps the monitor from Spark too.
  const problem = stall?.livyFault ? problemNamed('livy-fault', stall.livyFault) : summary.problem;
  const fatal = failure && findingFor(failure, findings);
  const ofEnding =
    problem?.log === undefined ? undefined : findings.find(each => each.kind === 'driver-error');
  return {
    problem: problem && { ...problem, remedy: ofEnding?.advice ?? problem.remedy },
    fatal,
    failureRemark: fatal && `${withoutCause(fatal, failure)} ${fatal.advice}`,
    otherFindings: findings.filter(each => each !== fatal && each !== ofEnding)
  };
}

export function formatElapsed({ isActive, elapsedMs }: IRunSummary): string {
  return isActive || elapsedMs >= 60_000 ? formatClock(elapsedMs) : formatDuration(elapsedMs);
}

export function formatTasks({ done, total }: IProgress): string {
  return `${formatCount(done)}/${formatCount(total)}`;
}

/** Undefined where the run's remark or problem says more than a count of cores would. */
export function describeCores({ cores, stall, problem }: IRunSummary): string | undefined {
  return cores?.total && !stall && !problem ? `${cores.busy}/${cores.total} cores busy` : undefined;
}

export function describeExpiry(minutes: number): [warning: string, remedy: string] {
  return [
    `Livy's timeout ends this session ${minutes > 0 ? `in ${minutes} min` : 'any moment now'}, even if it is busy.`,
    'Each cell that starts or ends puts off an idle timeout. For longer work, raise idleTimeout or ttl in %%configure.'
  ];
}

export function remarkOn(summary: IRunSummary): string {
  const { isActive, stall, timeLeft, run, parts, jobIds } = summary;
  const isRemote = parts.some(part => part.session.facts.livy);
  if (summary.isCancelling && isRemote && (summary.livyProgress || stall?.kind === 'driver-only')) {
    return 'Livy cannot stop code on the driver: it runs to its end, or until the session stops';
  }
  if (summary.livyProgress || stall?.livyFault) {
    return stall?.message ?? "Livy's progress only";
  }
  if (summary.problem) {
    return jobIds.length ? 'Out of date' : '';
  }
  if (stall) {
    const isBeyondReach = summary.isCancelling && stall.kind === 'driver-only';
    return isBeyondReach
      ? 'Only the driver is working: interrupt the kernel to stop it'
      : stall.message;
  }
  if (isActive && isStreaming(run)) {
    const batch = parts.at(-1)?.jobs.at(-1)?.streamingBatch;
    return batch === undefined ? 'Streaming' : `Streaming, batch ${batch}`;
  }
  if (isActive && run.outcome === 'interrupted' && !summary.isCancelling) {
    return 'The cell was interrupted; its jobs go on';
  }
  if (isActive) {
    return timeLeft ? describeTimeLeft(timeLeft) : '';
  }
  const dropped = sum(parts, part => part.droppedJobIds.length);
  const uncounted = dropped ? `; Spark dropped ${dropped} before their tasks were counted` : '';
  const isSlow = summary.state === 'succeeded' && summary.elapsedMs >= SLOW_RUN_MS && !dropped;
  const jobs = plural(jobIds.length, 'job') + uncounted;
  return isSlow ? `${describeLargest(summary)} · ${jobs}` : jobs;
}

/** The time is rounded, more coarsely the longer it is, because it is only an estimate. */
function describeTimeLeft({ ms, isLowerBound }: ITimeLeft): string {
  const step = ms < 20_000 ? 1000 : ms < 120_000 ? 5000 : 60_000;
  const time = formatDuration(Math.max(Math.round(ms / step), 1) * step).replace(/ 0 \w+$/, '');
  return `${isLowerBound ? 'at least' : 'about'} ${time} left`;
}

function findingFor({ stageId }: IFailure, findings: readonly IFinding[]): IFinding | undefined {
  const errors = findings.filter(each => each.severity === 'error');
  // Failures of one cause in several stages are one finding, which names only one of the stages.
  return (
    errors.find(each => each.stageId === stageId) ?? (stageId === undefined ? undefined : errors[0])
  );
}

/** What a finding's message adds to the cause that stands above it. */
function withoutCause({ kind, message }: IFinding, { cause }: IFailure): string {
  return kind === 'driver-error' ? '' : message.replace(`: ${cause.replace(/\.$/, '')}`, '');
}

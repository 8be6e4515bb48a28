/** Why a run failed: for a job, for an error on the driver, or because its session ended. */

import type { IRunPart } from '../../model/kernel/kernel-activity';
import type { IRun } from '../../model/kernel/run';
import type { IProblem } from '../../model/problems';
import { exceptionsIn } from '../failures/exception-chain';
import { type IFailure, isSameFailure, rootCause } from '../failures/root-cause';
import type { IFinding } from '../findings/rule';
import { clipped } from '../format';

/** What PySpark raises when its JVM has gone, or is going. None of it names the cause. */
const LOST_JVM =
  /^(?:Caused by: )?(?:Connection\w+Error|Py4JNetworkError|Py4JJavaError$|Py4JError: An error occurred while calling \S+$)|SparkContext (?:was|has been) shut ?down|stopped SparkContext|OutOfMemoryError/m;
const LONGEST_OWN_MESSAGE = 200;

/** The failure to show for a cell that raised. `ofJobs` are its failed jobs, the latest last. */
export function failureOfCell(
  run: IRun,
  parts: readonly IRunPart[],
  ofJobs: readonly IFailure[]
): IFailure {
  const { error, errorName = 'an error' } = run;
  const ofJob = ofJobs.findLast(
    ({ details = '' }) => !error || LOST_JVM.test(error.text) || isSameFailure(details, error.text)
  );
  if (ofJob) {
    // The cell's error has all the causes, even before the failed task has been read.
    const isWhole = error?.isFromSpark && !LOST_JVM.test(error.text);
    return isWhole ? { ...ofJob, cause: rootCause(error.text) } : ofJob;
  }
  if (error?.isFromSpark) {
    const cause = rootCause(error.text);
    return { cause, details: error.text.includes('\n') ? error.text : undefined };
  }
  const statements = parts.flatMap(part => part.sessionUse.statements);
  const message = error && exceptionsIn(error.text)[0]?.message;
  const sentences = [
    `The cell raised ${errorName}${ofJobs.length ? '' : '; no Spark job failed'}.`,
    message && `Its message: ${clipped(message, LONGEST_OWN_MESSAGE)}`
  ];
  const cause = statements.findLast(each => each.error)?.error;
  return { cause: cause ?? sentences.filter(Boolean).join(' ') };
}

/** The problem of a PySpark session that did not start or has died, if that is what failed the run. */
export function endingThatFailed({ error }: IRun, { session }: IRunPart): IProblem | undefined {
  const { kind, problem } = session.facts;
  const isItsCause =
    problem?.kind === 'session-not-started' ||
    (problem?.log !== undefined && LOST_JVM.test(error?.text ?? ''));
  return kind === 'classic' && error && isItsCause ? problem : undefined;
}

/** The text in which to look for a known failure of the driver. */
export function driverErrorOf(run: IRun, part: IRunPart): string | undefined {
  const { problem, livy } = part.session.facts;
  const hasLivyEnded = livy && problem?.log !== undefined && run.outcome === 'error' && !run.error;
  const ending = hasLivyEnded ? problem : endingThatFailed(run, part);
  return ending?.cause ?? (run.error?.isFromSpark ? run.error.text : undefined);
}

/**
 * Adds the line that the error names, or else the line that raised it. Livy gives no such line, and
 * neither does a job that failed without failing its cell. Those have the line of the action.
 */
export function withLine(
  failure: IFailure,
  { error, code }: IRun,
  findings: readonly IFinding[]
): IFailure {
  const isOfJob = failure.stageId !== undefined;
  if (error?.place) {
    return { ...failure, place: error.place, isActionLine: isOfJob && !error.isPlaceNamed };
  }
  const finding = findings.find(each => each.severity === 'error' && each.isActionLine);
  const [onlyAction, ...others] = code?.actions ?? [];
  const place = finding?.place ?? (others.length ? undefined : onlyAction?.place);
  return isOfJob && place ? { ...failure, place, isActionLine: true } : failure;
}

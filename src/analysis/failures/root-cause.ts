/** Finds the one line that explains a failure in Spark's long failure reasons and stack traces. */

import type { Application } from '../../model/application/application';
import type { IJob } from '../../model/application/records';
import type { StageAttempt } from '../../model/application/stage-attempt';
import type { ICodePlace } from '../../model/kernel/code';
import { clipped } from '../format';
import { describeException, exceptionsIn, exceptionsWithWrappers } from './exception-chain';

export interface IFailure {
  /** The root cause, in one line. */
  cause: string;
  /** Spark's whole failure reason. */
  details?: string;
  /** The stage that failed. Undefined for an error on the driver. */
  stageId?: number;
  /** The line at fault or, with `isActionLine`, only the line that ran the failed job. */
  place?: ICodePlace;
  isActionLine?: boolean;
}

export interface IJobFailure extends IFailure {
  isCancellation: boolean;
}

const CANCELLED =
  /^(?:\[SPARK_JOB_CANCELLED\] )?Job \d+ cancelled|^Stage cancelled because SparkContext was shut down|^\[OPERATION_CANCELED\]/;
/** Spark cancels the other jobs of a query that has failed, and a stage that it no longer needs. */
const BY_SPARK_ITSELF =
  /query has failed|broadcast exchange|no longer (?:needed|referenced|used)|adaptive query execution/i;
/** Messages that begin alike for this many characters are one message. */
const SAME_START = 50;
/** A message of Spark's that is longer than this needs no deeper cause beside it. */
const FULL_SENTENCE = 150;
const LONGEST_CAUSE = 300;

/**
 * Why a job failed. Spark marks a cancelled job as failed too, and in both cases keeps the reason
 * on one of the job's stages.
 */
export function jobFailure(application: Application, job: IJob): IJobFailure | undefined {
  if (job.status !== 'FAILED') {
    return undefined;
  }
  const attempt = job.stageIds
    .flatMap(stageId => application.attempts(stageId))
    .filter(({ record }) => record.failureReason !== undefined)
    .sort((a, b) => (a.record.completionTime ?? 0) - (b.record.completionTime ?? 0))
    .at(-1);
  const reason = attempt && wholeReasonOf(attempt);
  if (reason === undefined) {
    const cause = `Job ${job.jobId} failed, and Spark has no reason on record. See the cell's error.`;
    return { cause, isCancellation: false };
  }
  return {
    cause: rootCause(reason),
    details: reason,
    stageId: attempt?.record.stageId,
    isCancellation: isCancellation(reason)
  };
}

/** Spark 4 gives a stage only the outermost message of its task's error. The task has the causes. */
function wholeReasonOf({ record: { failureReason }, tasks }: StageAttempt): string | undefined {
  if (!failureReason?.startsWith('[') || isCancellation(failureReason)) {
    return failureReason;
  }
  const start = failureReason.slice(0, SAME_START);
  const hasCauses = (error: string): boolean =>
    error.includes(start) && error.includes('\nCaused by: ');
  return [...tasks.errorMessages.values()].find(hasCauses) ?? failureReason;
}

/** Whether a stage's failure reason, or an error, says that the work was cancelled. */
export function isCancellation(reason: string): boolean {
  return /cancel/i.test(reason) && exceptionsIn(reason).some(each => CANCELLED.test(each.message));
}

/** Whether a person or another client cancelled the work, and not Spark for reasons of its own. */
export function isCancelledByPerson(reason: string): boolean {
  return isCancellation(reason) && !BY_SPARK_ITSELF.test(rootCause(reason));
}

/**
 * The line that helps in a stage's failure reason or an error. That is Spark's own sentence if there
 * is one, since it often names a remedy, and then the deepest cause if that adds something.
 */
export function rootCause(reason: string): string {
  const chain = exceptionsIn(reason);
  const worded = chain.filter(each => each.message);
  const main = worded.find(each => each.isSparks) ?? worded[0] ?? chain.at(-1);
  if (!main) {
    return '';
  }
  const deepest = worded.at(-1) ?? main;
  const isSaid =
    (main.isSparks && main.message.length > FULL_SENTENCE) ||
    main.message.includes(deepest.message.slice(0, SAME_START)) ||
    deepest.message.includes(main.message.slice(0, SAME_START));
  const file = /Encountered error while reading file (\S*[^\s.])/.exec(reason)?.[1];
  const sentences = [
    clipped(describeException(main), LONGEST_CAUSE),
    !isSaid && `Caused by ${clipped(describeException(deepest), LONGEST_CAUSE / 2)}`,
    file && !main.message.includes(file) && `The file is ${clipped(file, LONGEST_CAUSE)}`
  ].filter(each => typeof each === 'string');
  return sentences.reduce((text, next) => `${text.replace(/(?<![.…])$/, '.')} ${next}`);
}

/** Whether two texts tell of one failure, as a failed job and the error that it raised in a cell. */
export function isSameFailure(one: string, other: string): boolean {
  const startsOf = (text: string): string[] =>
    exceptionsWithWrappers(text).map(each => (each.message || each.name).slice(0, SAME_START));
  const starts = startsOf(one);
  return startsOf(other).some(start => starts.includes(start));
}

/** The innermost place in a Python traceback that is not in a library. */
export function userLineInTraceback(reason: string): string | undefined {
  const [ofTask = ''] = reason.split('\nDriver stacktrace:');
  const frames = [...ofTask.matchAll(/^ *File "(.*)", line (\d+), in (.*)(?:\n {4}(\S.*))?/gm)];
  const frame = frames.findLast(
    ([, file = '']) => !/pyspark|site-packages|[\\/]lib[\\/]python|\\Lib\\/.test(file)
  );
  if (!frame) {
    return undefined;
  }
  const [, file = '', line, name, code] = frame;
  const source = /ipykernel_|^<(?:ipython|stdin)/.test(file)
    ? 'its cell'
    : file.split(/[\\/]/).at(-1);
  return `line ${line} of ${source}, in ${name}${code ? `: ${code.slice(0, 120)}` : ''}`;
}

/** Finds the one line that explains a failure in Spark's long failure reasons and stack traces. */

import type { Application } from '../../model/application/application';
import type { IJob } from '../../model/application/records';
import { clipped } from '../format';

export interface IFailure {
  /** The root cause, in one line. */
  cause: string;
  /** Spark's whole failure reason. */
  details?: string;
}

export interface IJobFailure extends IFailure {
  isCancellation: boolean;
}

const CANCELLATION =
  /^(?:\[SPARK_JOB_CANCELLED\] )?Job \d+ cancelled|^Stage cancelled because SparkContext was shut down/;
const LONGEST_CAUSE = 300;

/**
 * Why a job failed. Spark marks a cancelled job as failed too, and in both cases keeps the reason
 * on one of the job's stages.
 */
export function jobFailure(application: Application, job: IJob): IJobFailure | undefined {
  if (job.status !== 'FAILED') {
    return undefined;
  }
  const reason = job.stageIds
    .flatMap(stageId => application.attempts(stageId))
    .map(attempt => attempt.record)
    .filter(stage => stage.failureReason !== undefined)
    .sort((a, b) => (a.completionTime ?? 0) - (b.completionTime ?? 0))
    .at(-1)?.failureReason;
  if (reason === undefined) {
    const cause = `Job ${job.jobId} failed, and Spark has no reason on record. See the cell's error.`;
    return { cause, isCancellation: false };
  }
  return { cause: rootCause(reason), details: reason, isCancellation: isCancellation(reason) };
}

/** Whether a stage's failure reason says that it was cancelled. */
export function isCancellation(reason: string): boolean {
  return CANCELLATION.test(reason);
}

/** The line that matters in a stage's failure reason. */
export function rootCause(reason: string): string {
  const [ofTask = ''] = reason.split('\nDriver stacktrace:');
  const line = (pythonException(ofTask) ?? jvmException(ofTask))
    .replace(/\s*SQLSTATE: \w+;?\s*$/, '')
    .trim();
  return clipped(line, LONGEST_CAUSE);
}

/** The innermost place in a Python traceback that is not in a library. */
export function userLineInTraceback(reason: string): string | undefined {
  const [ofTask = ''] = reason.split('\nDriver stacktrace:');
  const frames = [...ofTask.matchAll(/^ *File "(.*)", line (\d+), in (.*)(?:\n {4}(\S.*))?/gm)];
  const frame = frames.findLast(
    ([, file = '']) => !/pyspark|site-packages|[\\/]lib[\\/]python/.test(file)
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

/** The exception of the last Python traceback: the first unindented line after its heading. */
function pythonException(reason: string): string | undefined {
  const start = reason.lastIndexOf('Traceback (most recent call last):');
  const lines = start < 0 ? [] : reason.slice(start).split('\n').slice(1);
  return lines.find(line => /^\S/.test(line));
}

function jvmException(reason: string): string {
  const lines = reason.split('\n');
  const deepest = lines.findLast(line => line.startsWith('Caused by: ')) ?? lines[0] ?? '';
  return deepest
    .replace(/^Caused by: /, '')
    .replace(/^.*?Job aborted due to stage failure: /, '')
    .replace(/^.*?most recent failure: Lost task \S+ in stage \S+ \([^)]*\)(?: \([^)]*\))?: /, '')
    .replace(/^(?:[a-z]\w*\.)+(?=[A-Z])/, '');
}

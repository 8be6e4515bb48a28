/**
 * Breaks down the `tasks` part of a time account: by the work that the tasks did, and by their use
 * of the time, such as computing or shuffling.
 */

import { asText, sumOfFields } from '../../model/values/json';
import type { Application } from '../../model/application/application';
import { isFileListing } from '../../model/application/records';
import type { StageAttempt } from '../../model/application/stage-attempt';
import type { ITimeAccount } from '../../model/time-account';
import { clipped } from '../format';
import { fragmentOf, queryOfStage } from '../plan/fragments';
import { type IOperator, PYTHON, sqlIdOf } from '../plan/operators';
import { titleOfStage } from '../plan/titles';
import { nameOfFragment, nameOfPython, withHeavyFunctions } from '../plan/wording';
import { groupBy, sumKeepingRounder, sum } from '../statistics';
import type { ITimeline } from './account';

const LONGEST_TITLE = 60;

export const TASK_USES = ['compute', 'pythonWorkers', 'shuffle', 'gc'] as const;

export type TaskUse = (typeof TASK_USES)[number];

export interface IWorkTime {
  /** Such as "the join on product", or "stage 4" where no plan tells. */
  work: string;
  ms: number;
  stages: { stageId: number; sqlId?: number; ms: number }[];
}

/**
 * All times are wall-clock times. `byWork` and `byUse` each add up to the account's `tasks` part.
 */
export interface ITaskTime {
  /** The longest first. */
  byWork: IWorkTime[];
  byUse: Record<TaskUse, number>;
  /** Spark does not time spilling, so its time is within `compute`. */
  spilledBytes: number;
}

/** All that is shown of where the time went. */
export interface ITimeReport {
  time: ITimeAccount;
  taskTime: ITaskTime;
}

export function taskTimeOf(
  parts: readonly { application: Application; timeline: ITimeline }[]
): ITaskTime {
  const stages = parts.flatMap(({ application, timeline }) =>
    [...timeline.stageMs].map(([attempt, ms]) => ({
      ms,
      attempt,
      sqlId: sqlIdOf(queryOfStage(application, attempt)),
      work: nameOfStage(application, attempt),
      shares: sharesOf(application, attempt)
    }))
  );
  const [roundWork, roundUse] = [sumKeepingRounder(), sumKeepingRounder()];
  const byWork = [...groupBy(stages, stage => stage.work)].map(([work, own]) => ({
    work,
    ms: roundWork(sum(own, stage => stage.ms)),
    stages: own
      .map(({ attempt, sqlId, ms }) => ({
        stageId: attempt.record.stageId,
        sqlId,
        ms: Math.round(ms)
      }))
      .sort((a, b) => b.ms - a.ms)
  }));
  const uses = TASK_USES.map(use => [
    use,
    roundUse(sum(stages, each => each.ms * each.shares[use]))
  ]);
  return {
    byWork: byWork.sort((a, b) => b.ms - a.ms),
    byUse: Object.fromEntries(uses) as ITaskTime['byUse'],
    spilledBytes: sum(stages, ({ attempt }) => sumOfFields(attempt.record.row, 'diskBytesSpilled'))
  };
}

function nameOfStage(application: Application, attempt: StageAttempt): string {
  const fragment = fragmentOf(application, attempt);
  const { stageId, action, row } = attempt.record;
  // `createDataFrame` of a list also makes a Python RDD. It reads no files, and is not the user's
  // code.
  const isUsersRdd = sumOfFields(row, 'inputRecords') > 0 && runsPythonRdd(application, attempt);
  if (isUsersRdd && pythonShareOf(application, attempt) > 0.5) {
    return 'the Python functions of an RDD';
  }
  const python = fragment?.operators.filter(each => PYTHON.test(each.name)) ?? [];
  if (python.length > 0 && pythonShareOf(application, attempt) > 0.5) {
    return nameOfPython(python);
  }
  const name = fragment && nameOfFragment(fragment);
  if (name) {
    return name + withHeavyFunctions(fragment);
  }
  const title = fragment
    ? titleOfStage(application, attempt)
    : !queryOfStage(application, attempt) && action;
  const called = title ? ` (${clipped(title.replace(/\s+/g, ' '), LONGEST_TITLE)})` : '';
  return isFileListing(row.description) ? 'listing files' : `stage ${stageId}${called}`;
}

function sharesOf(application: Application, attempt: StageAttempt): Record<TaskUse, number> {
  const { row, executorRunTime } = attempt.record;
  let left = 1;
  const take = (ms: number): number => {
    const share = executorRunTime ? Math.min(ms / executorRunTime, left) : 0;
    left -= share;
    return share;
  };
  return {
    gc: take(sumOfFields(row, 'jvmGcTime')),
    shuffle: take(
      sumOfFields(row, 'shuffleFetchWaitTime') + sumOfFields(row, 'shuffleWriteTime') / 1e6
    ),
    pythonWorkers: take(pythonMsOf(application, attempt)),
    compute: left
  };
}

/** The share of a stage's task time that went to Python workers. */
export function pythonShareOf(application: Application, attempt: StageAttempt): number {
  return pythonMsOf(application, attempt) / (attempt.record.executorRunTime || 1);
}

/** The time that a stage spent in Python workers, summed over its tasks. */
export function pythonMsOf(application: Application, attempt: StageAttempt): number {
  const { row, executorRunTime } = attempt.record;
  const operators = fragmentOf(application, attempt)?.operators.filter(each =>
    PYTHON.test(each.name)
  );
  if (!operators?.length && !runsPythonRdd(application, attempt)) {
    return 0;
  }
  const measured = (operators ?? []).map(measuredPythonMs);
  if (measured.length && measured.every(ms => ms !== undefined)) {
    return Math.min(
      sum(measured, ms => ms),
      executorRunTime
    );
  }
  // Without a metric, take the time in which the JVM's thread was idle, as it is while it waits for
  // Python.
  const inJvm =
    sumOfFields(row, 'executorCpuTime') / 1e6 +
    sumOfFields(row, 'jvmGcTime', 'shuffleFetchWaitTime');
  return Math.max(executorRunTime - inJvm, 0);
}

/**
 * Whether a stage's rows go through the Python functions of an RDD. A plan shows only their result.
 */
export function runsPythonRdd(application: Application, attempt: StageAttempt): boolean {
  const { name, details } = attempt.record.row;
  if (queryOfStage(application, attempt)) {
    const operators = fragmentOf(application, attempt)?.operators ?? [];
    return operators.some(each => each.arguments.includes('applySchemaToPythonRDD'));
  }
  const isFromPython = /\.py:|<ipython|<stdin|PythonRDD/.test(asText(name) ?? '');
  // A DataFrame's action is also named after its line of Python, and its query may not have been
  // read yet.
  return isFromPython && !/sql\.\S*Dataset\b/.test(asText(details) ?? '');
}

/**
 * An operator's time in Python. The first metric is better, as it leaves out the wait for input,
 * but only some operators and versions of Spark have it.
 */
export function measuredPythonMs(operator: IOperator): number | undefined {
  return operator.ms('time to execute Python code') || operator.ms('time to run Python workers');
}

/** The series of the chart that shows a run's running tasks against the available slots. */

import type { Application } from '../../model/application/application';
import type { StageAttempt } from '../../model/application/stage-attempt';
import { sum } from '../statistics';

export interface IUsagePoint {
  /** Seconds since the start of the chart. */
  seconds: number;
  /** The mean number of running tasks until the next point. */
  tasks: number;
  /** How many tasks could have run at once. */
  slots: number;
}

/**
 * The stages of one application to chart. `clockOffset` converts the chart's times to the driver's
 * clock.
 */
export interface IUsageSource {
  application: Application;
  attempts: readonly StageAttempt[];
  clockOffset: number;
}

interface ILoad {
  from: number;
  to: number;
  amount: number;
}

const STEPS = 80;

/** Running tasks against available slots, in equal steps from `from` to `to`. */
export function usage(sources: readonly IUsageSource[], from: number, to: number): IUsagePoint[] {
  const step = Math.max(to - from, 1) / STEPS;
  const series = sources.map(({ application, attempts, clockOffset }, position) => {
    const start = from + clockOffset;
    const end = to + clockOffset;
    // If a run has several sessions, each has stopped by the time the next gets its first executor.
    const handover = sources[position + 1]?.application.executors?.[0]?.addTime ?? end;
    const executors = (application.executors ?? []).map(executor => ({
      from: executor.addTime ?? start,
      to: executor.removeTime ?? handover,
      amount: executor.totalCores > 0 ? executor.maxTasks : 0
    }));
    const tasks = attempts.flatMap(attempt => taskLoads(attempt, end));
    return { tasks: meansByStep(tasks, start, step), slots: meansByStep(executors, start, step) };
  });
  return Array.from({ length: STEPS + 1 }, (_, position) => {
    const bucket = Math.min(position, STEPS - 1);
    const total = (key: 'tasks' | 'slots'): number =>
      Math.round(100 * sum(series, each => each[key][bucket] ?? 0)) / 100;
    const slots = total('slots');
    // Cap at the slots, since a task's recorded time runs on a little after its core went to the
    // next task.
    const tasks = slots > 0 ? Math.min(total('tasks'), slots) : total('tasks');
    return { seconds: (position * step) / 1000, tasks, slots };
  });
}

/**
 * When a stage's tasks ran. It uses the tasks if all are known, else the live samples, else the
 * stage's mean number of running tasks.
 */
function taskLoads(attempt: StageAttempt, now: number): ILoad[] {
  const { record, samples } = attempt;
  const end = record.completionTime ?? now;
  if (attempt.hasEveryTask) {
    return [...attempt.tasks].map(task => ({
      from: task.launchTime,
      to: task.status === 'RUNNING' ? end : task.launchTime + task.duration,
      amount: 1
    }));
  }
  const start = record.firstTaskLaunchedTime ?? end;
  if (samples.length) {
    return samples.map(({ time, running }, position) => ({
      from: position === 0 ? start : time,
      to: samples[position + 1]?.time ?? end,
      amount: running
    }));
  }
  return [{ from: start, to: end, amount: record.executorRunTime / Math.max(end - start, 1) }];
}

/** The mean of the loads in each step. */
function meansByStep(loads: readonly ILoad[], start: number, step: number): number[] {
  const means = new Array<number>(STEPS).fill(0);
  for (const { from, to, amount } of loads) {
    const left = Math.max((from - start) / step, 0);
    const right = Math.min((to - start) / step, STEPS);
    for (let bucket = Math.floor(left); bucket < right && left < right; bucket++) {
      const share = Math.min(right, bucket + 1) - Math.max(left, bucket);
      means[bucket] = (means[bucket] ?? 0) + amount * share;
    }
  }
  return means;
}

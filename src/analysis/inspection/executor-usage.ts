/** How many executors there were over time, and how many of them had work. */

import { COMPANION_TAG, runTagOf } from '../../model/kernel/attribution';
import type { ICellSpan } from '../../model/recording/recording';
import { COLUMN } from '../../model/application/task-table';
import { isTrue } from '../settings/spark-defaults';
import { everyWorkerOf, type IScope, settingOf } from '../scope/scope';

const STEPS = 200;

export interface IExecutorCount {
  time: number;
  allocated: number;
  /** The executors that ran a task at some time in this step. */
  running: number;
  idle: number;
}

export function executorUsage({ recording, stages, start, end }: IScope): IExecutorCount[] {
  const step = Math.max(end - start, 1) / STEPS;
  const stepOf = (time: number): number => Math.floor((time - start) / step);
  const mark = (steps: Uint8Array | undefined, from: number, to: number): void =>
    void steps?.fill(1, Math.max(stepOf(from), 0), Math.max(stepOf(to) + 1, 0));
  const workers = everyWorkerOf(recording);
  const alive = workers.map(() => new Uint8Array(STEPS + 1));
  const busy = new Map(workers.map(each => [each.id, new Uint8Array(STEPS + 1)]));
  workers.forEach((each, place) =>
    mark(alive[place], each.addTime ?? start, each.removeTime ?? end)
  );
  for (const { tasks } of stages) {
    for (let row = 0; row < tasks.size; row++) {
      const launch = tasks.value(row, COLUMN.launchTime);
      mark(
        busy.get(tasks.text(row, COLUMN.executorId)),
        launch,
        launch + tasks.value(row, COLUMN.duration)
      );
    }
  }
  return Array.from({ length: STEPS + 1 }, (_, at) => {
    const present = workers.filter((_, place) => alive[place]?.[at]);
    const running = present.filter(each => busy.get(each.id)?.[at]).length;
    return {
      time: start + at * step,
      allocated: present.length,
      running,
      idle: present.length - running
    };
  });
}

/**
 * When each notebook cell ran. A log does not list cells, so there the runs are found by their
 * jobs' tags.
 */
export function cellsOf({ recording, jobs, start, end }: IScope): ICellSpan[] {
  const runs = new Map<string, ICellSpan>();
  for (const job of recording.cells ? [] : jobs) {
    const tag = runTagOf(job);
    if (tag && tag !== COMPANION_TAG) {
      const first = { label: `Run ${runs.size + 1}`, start: job.submissionTime ?? start };
      runs.set(tag, { ...first, ...runs.get(tag), end: job.completionTime ?? end });
    }
  }
  return (recording.cells ?? [...runs.values()]).filter(
    cell => cell.end > start && cell.start < end
  );
}

/** The number of executors that the settings allow. Undefined if they name no limit. */
export function executorLimitOf({ recording }: IScope): number | undefined {
  const isDynamic = isTrue(settingOf(recording, 'spark.dynamicAllocation.enabled'));
  const most = Number(
    settingOf(
      recording,
      isDynamic ? 'spark.dynamicAllocation.maxExecutors' : 'spark.executor.instances'
    )
  );
  return most > 0 && most < 2 ** 31 - 1 ? most : undefined;
}

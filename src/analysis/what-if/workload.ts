/**
 * Describes what ran as steps that wait for one another, independent of the cores that it ran on. A
 * stage starts after its parent stages. A job starts after every job that had finished before it in
 * the recording.
 */

import { COLUMN } from '../../model/application/task-table';
import { everyWorkerOf, type IScope, type IScopedStage } from '../scope/scope';
import { rowsOf } from '../scope/tasks';
import { groupBy, highest, lowest } from '../statistics';

/** A step is a stage attempt, or the start or end of a job. The last two have no tasks. */
export interface IStep {
  stage?: IScopedStage;
  /** The indexes of the steps that must end first. Those steps come earlier in the list. */
  after: number[];
  /** The driver's time between the end of those steps and the beginning of this one. */
  delay: number;
  /**
   * A lower number goes first. Spark serves the lowest job id first, and within a job the lowest
   * stage id.
   */
  priority: number;
  /** The tasks' durations, in the order of their launch. */
  durations: Float64Array;
}

interface ITimed {
  place: number;
  end: number;
}

const NO_TASKS = new Float64Array();

/** Times count from the submission of the first job. */
export function workloadOf(scope: IScope): IStep[] {
  const jobs = scope.jobs.filter(job => job.submissionTime !== undefined);
  const origin = jobs[0]?.submissionTime ?? 0;
  const workers = everyWorkerOf(scope.recording);
  const firstExecutorAt = workers.length ? lowest(workers, each => each.addTime ?? 0) : 0;
  const steps: IStep[] = [];
  const add = (after: ITimed[], begin: number, end: number, work?: Partial<IStep>): ITimed => {
    const delay = Math.max(
      begin -
        Math.max(
          highest(after, each => each.end),
          origin
        ),
      0
    );
    const places = after.map(each => each.place);
    const place = steps.push({ after: places, delay, priority: 0, durations: NO_TASKS, ...work });
    return { place: place - 1, end };
  };
  const stagesOfJob = byJob(scope);
  /**
   * The steps that the next job may wait for: the ends of jobs that no job has waited for yet, and
   * the start of the latest job.
   */
  let open: ITimed[] = [];
  for (const { jobId, submissionTime = origin, completionTime = scope.end } of jobs) {
    // The driver is taken to have waited for every job that had ended.
    const start = add(
      open.filter(each => each.end <= submissionTime),
      submissionTime,
      submissionTime
    );
    const own: (ITimed & { stage: IScopedStage })[] = [];
    for (const stage of stagesOfJob.get(jobId) ?? []) {
      const { submissionTime: ready = submissionTime, stageId, attemptId } = stage.record;
      const parents = own.filter(
        each =>
          each.end <= ready &&
          (attemptId > 0 || (stage.parentIds?.includes(each.stage.record.stageId) ?? true))
      );
      const end = Math.min(stage.record.completionTime ?? scope.end, completionTime);
      const work = { stage, priority: jobId * 1e6 + stageId, durations: durationsOf(stage, end) };
      own.push({ ...add([start, ...parents], Math.max(ready, firstExecutorAt), end, work), stage });
    }
    const end = add([start, ...own], completionTime, completionTime);
    open = [...open.filter(each => each.end > submissionTime), start, end];
  }
  return steps;
}

/**
 * The stages that ran, by job and in order of time. A stage that several jobs share goes to the
 * first of them that had not ended when the stage began.
 */
function byJob({ jobs, stages, end }: IScope): Map<number | undefined, IScopedStage[]> {
  const ends = new Map(jobs.map(job => [job.jobId, job.completionTime ?? end]));
  const startOf = ({ record }: IScopedStage): number => record.submissionTime ?? NaN;
  const ran = stages.filter(each => startOf(each) > 0).sort((a, b) => startOf(a) - startOf(b));
  return groupBy(ran, stage => stage.jobIds.find(id => (ends.get(id) ?? 0) >= startOf(stage)));
}

/**
 * Leaves out speculative copies, which another cluster might not make. A task is cut off at `end`,
 * since nothing waited for it after that.
 */
function durationsOf({ tasks }: IScopedStage, end: number): Float64Array {
  const launch = (row: number): number => tasks.value(row, COLUMN.launchTime);
  const rows = rowsOf(tasks).filter(row => !tasks.value(row, COLUMN.speculative));
  return Float64Array.from(
    rows.sort((a, b) => launch(a) - launch(b)),
    row => {
      const ms = tasks.status(row) === 'RUNNING' ? Infinity : tasks.value(row, COLUMN.duration);
      return Math.max(Math.min(ms, end - launch(row)), 0);
    }
  );
}

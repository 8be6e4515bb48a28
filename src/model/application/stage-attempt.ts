import type { IStage } from './records';
import { TaskTable } from './task-table';

/** At this many samples every second one is dropped, so that a long stage takes bounded memory. */
const MAX_SAMPLES = 600;

/** One attempt at a stage, with its known tasks: all of them, or a sample. */
export class StageAttempt {
  constructor(
    public record: IStage,
    readonly tasks = new TaskTable()
  ) {}

  /** Whether `tasks` holds every task that had been launched when the stage was last read. */
  hasEveryTask = false;

  /** How many partitions the tasks show as done. The stage's own counters can be seconds behind. */
  doneAccordingToTasks = 0;

  /** How many tasks were running at each poll. Charts use these when some tasks are not known. */
  samples: { time: number; running: number }[] = [];

  /** The names of its operators, such as `WholeStageCodegen (2)`, if they were read as it ran. */
  scopes: readonly string[] | undefined;

  get running(): number {
    if (this.record.status !== 'ACTIVE') {
      return 0;
    }
    return this.samples.at(-1)?.running ?? this.record.numActiveTasks;
  }

  get hasEnded(): boolean {
    return this.record.status === 'COMPLETE' || this.record.status === 'FAILED';
  }

  /** Tasks that have been given a core, retries and copies included. */
  get launched(): number {
    const { numActiveTasks, numCompleteTasks, numFailedTasks, numKilledTasks } = this.record;
    return numActiveTasks + numCompleteTasks + numFailedTasks + numKilledTasks;
  }

  /** Spark can leave a new stage's counters at zero for ten seconds, but lists its tasks at once. */
  get hasBegun(): boolean {
    return this.launched + this.running + this.tasks.size > 0;
  }

  get donePartitions(): number {
    const { status, numCompletedIndices } = this.record;
    return status === 'ACTIVE'
      ? Math.max(numCompletedIndices, this.doneAccordingToTasks)
      : numCompletedIndices;
  }

  sample(time: number, running: number): void {
    if (this.samples.at(-1)?.running === running) {
      return;
    }
    if (this.samples.length >= MAX_SAMPLES) {
      this.samples = this.samples.filter((_, position) => position % 2 === 0);
    }
    this.samples.push({ time, running });
  }
}

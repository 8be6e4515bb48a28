import type { IStage } from './records';
import { TaskTable } from './task-table';

const MOST_SAMPLES = 600;

/** One attempt at a stage, with the tasks that are known of it: all of them, or a sample. */
export class StageAttempt {
  constructor(
    public record: IStage,
    readonly tasks = new TaskTable()
  ) {}

  /** Whether `tasks` lacks none that had been launched when it was last read. */
  hasEveryTask = false;

  /** Partitions known to be done from the tasks, which can be seconds ahead of the counters. */
  doneAccordingToTasks = 0;

  /** How many tasks ran at which time, as seen live. It stands in for missing tasks. */
  samples: { time: number; running: number }[] = [];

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
    if (this.samples.length >= MOST_SAMPLES) {
      this.samples = this.samples.filter((_, position) => position % 2 === 0);
    }
    this.samples.push({ time, running });
  }
}

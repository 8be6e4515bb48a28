import { MAX_TASKS } from '../limits';
import { FACT, type TaskEvent } from '../task-event';

export interface IMetricValues {
  /** By the task's index. */
  values: Float64Array;
  highest: number;
  highestTask: number;
}

/** What the tasks of a stage's latest attempt have added to its query's metrics. */
export class StageMetrics {
  constructor(
    readonly stageId: number,
    readonly attempt: number,
    readonly numTasks: number
  ) {}

  /** By accumulator id. */
  readonly metrics = new Map<number, IMetricValues>();

  /** A later attempt at a partition replaces an earlier attempt, until one has succeeded. */
  add({ values, sqlUpdates, sqlCount }: TaskEvent): void {
    const length = Math.min(Math.max(this.numTasks, 0), MAX_TASKS);
    const isDone = (this._isDone ??= new Uint8Array(length));
    const index = values[FACT.index] ?? 0;
    if (values[FACT.stageAttempt] !== this.attempt || isDone[index] !== 0) {
      return;
    }
    isDone[index] = Number(!values[FACT.failed] && !values[FACT.killed]);
    for (let place = 0; place < sqlCount; place += 2) {
      const id = sqlUpdates[place] ?? 0;
      const value = sqlUpdates[place + 1] ?? 0;
      let metric = this.metrics.get(id);
      if (!metric) {
        this.metrics.set(
          id,
          (metric = { values: new Float64Array(length), highest: -Infinity, highestTask: 0 })
        );
      }
      metric.values[index] = value;
      if (value > metric.highest) {
        metric.highest = value;
        metric.highestTask = values[FACT.taskId] ?? 0;
      }
    }
  }

  private _isDone: Uint8Array | undefined;
}

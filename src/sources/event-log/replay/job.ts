import { asNumber, asObject, asText, type Json } from '../../../model/values/json';
import { writeDate } from '../../../model/values/dates';
import { countUp, required } from './fields';
import { IndexSet } from './index-set';
import type { IOutcome } from './task-outcome';

export class Job {
  /** `stages` are the event's `Stage Infos`. */
  constructor(event: Json, stages: Json[]) {
    const properties = asObject(event.Properties);
    const tags = new Set(asText(properties['spark.job.tags'])?.split(',').filter(Boolean));
    this.id = required(event['Job ID']);
    this.stageIds = stages.map(stage => required(stage['Stage ID']));
    const last = this.stageIds.reduce((highest, stageId) => Math.max(highest, stageId), -1);
    this._fixed = {
      jobId: this.id,
      name: stages[this.stageIds.indexOf(last)]?.['Stage Name'] ?? '',
      description: properties['spark.job.description'],
      submissionTime: dateIfKnown(event['Submission Time']),
      stageIds: this.stageIds,
      jobGroup: properties['spark.jobGroup.id'],
      jobTags: [...tags].sort(),
      numTasks: stages
        .filter(stage => stage['Completion Time'] === undefined)
        .reduce((sum, stage) => sum + (asNumber(stage['Number of Tasks']) ?? 0), 0)
    };
  }

  readonly id: number;
  readonly stageIds: number[];
  readonly completedStages = new Set<number>();
  activeTasks = 0;
  activeStages = 0;
  failedStages = 0;

  skip(stageId: number, tasks: number): void {
    this._skippedStages.add(stageId);
    this._skippedTasks += tasks;
  }

  countTask(stageId: number, index: number, outcome: IOutcome): void {
    this.activeTasks -= outcome.ended;
    this._completedTasks += outcome.completed;
    this._failedTasks += outcome.failed;
    if (outcome.completed) {
      let indices = this._completedIndices.get(stageId);
      if (!indices) {
        this._completedIndices.set(stageId, (indices = new IndexSet()));
      }
      indices.add(index);
    } else if (outcome.killed) {
      countUp(this._kills, outcome.message ?? '');
    }
  }

  end(event: Json): void {
    this._status = asObject(event['Job Result']).Result === 'JobSucceeded' ? 'SUCCEEDED' : 'FAILED';
    this._completionTime = dateIfKnown(event['Completion Time']);
  }

  row(): Json {
    return {
      ...this._fixed,
      completionTime: this._completionTime,
      status: this._status,
      numActiveTasks: this.activeTasks,
      numCompletedTasks: this._completedTasks,
      numSkippedTasks: this._skippedTasks,
      numFailedTasks: this._failedTasks,
      numKilledTasks: [...this._kills.values()].reduce((sum, count) => sum + count, 0),
      numCompletedIndices: [...this._completedIndices.values()].reduce(
        (sum, each) => sum + each.size,
        0
      ),
      numActiveStages: this.activeStages,
      numCompletedStages: this.completedStages.size,
      numSkippedStages: this._skippedStages.size,
      numFailedStages: this.failedStages,
      killedTasksSummary: Object.fromEntries(this._kills)
    };
  }

  private readonly _fixed: Json;
  private readonly _completedIndices = new Map<number, IndexSet>();
  private readonly _skippedStages = new Set<number>();
  private readonly _kills = new Map<string, number>();
  private _status = 'RUNNING';
  private _completionTime: string | undefined;
  private _completedTasks = 0;
  private _failedTasks = 0;
  private _skippedTasks = 0;
}

function dateIfKnown(time: unknown): string | undefined {
  return Number(time) > 0 ? writeDate(Number(time)) : undefined;
}

/** Jobs, stages and tasks. A row is what the History Server last wrote of each. */

import { asList, asNumber, asObject, asObjects, type Json } from '../../../model/values/json';
import type { IRecordedStage } from '../../../model/recording/recording';
import { FACT, type TaskEvent } from '../task-event';
import { required } from './fields';
import { Job } from './job';
import { Stage } from './stage';
import type { IOutcome } from './task-outcome';
import { Tasks } from './tasks';

const MAX_ATTEMPTS = 1024;

function keyOf(stageId: unknown, attempt: unknown): number {
  return required(stageId) * MAX_ATTEMPTS + (asNumber(attempt) ?? 0);
}

/** Before Spark 1.2 a job's start has only its stages' ids. */
export function stagesOfJob(event: Json): Json[] {
  const unknown = { 'Stage Name': 'unknown', 'Number of Tasks': 0, Details: 'unknown' };
  return event['Stage Infos']
    ? asObjects(event['Stage Infos'])
    : asList(event['Stage IDs']).map(stageId => ({ 'Stage ID': stageId, ...unknown }));
}

export class Scheduler {
  constructor(private readonly _withDetails: boolean) {}

  /** The stage, if it has not ended or still has tasks running. */
  liveStage(stageId: unknown, attempt: unknown): Stage | undefined {
    return this._liveStages.get(keyOf(stageId, attempt));
  }

  startJob(event: Json): void {
    const infos = stagesOfJob(event);
    const job = new Job(event, infos);
    this._liveJobs.set(job.id, job);
    infos.forEach(info => this._stage(info).jobs.push(job));
  }

  endJob(event: Json): void {
    const job = this._liveJobs.get(required(event['Job ID']));
    if (!job) {
      return;
    }
    this._liveJobs.delete(job.id);
    const stageIds = new Set(job.stageIds);
    for (const [key, stage] of this._liveStages) {
      if (stage.status === 'PENDING' && stageIds.has(stage.id)) {
        stage.status = 'SKIPPED';
        job.skip(stage.id, stage.numTasks);
        this._retire(key, stage);
      }
    }
    job.end(event);
    this._jobRows.set(job.id, job.row());
  }

  submitStage(event: Json): void {
    const stage = this._stage(asObject(event['Stage Info']));
    this._tasks.expect(stage.numTasks);
    stage.status = 'ACTIVE';
    stage.properties = asObject(event.Properties);
    stage.jobs = [...this._liveJobs.values()].filter(job => job.stageIds.includes(stage.id));
    for (const job of stage.jobs) {
      job.completedStages.delete(stage.id);
      job.activeStages++;
    }
  }

  completeStage(event: Json): Stage | undefined {
    const info = asObject(event['Stage Info']);
    const key = keyOf(info['Stage ID'], info['Stage Attempt ID']);
    const stage = this._liveStages.get(key);
    if (!stage) {
      return undefined;
    }
    stage.info = info;
    const ran = asNumber(info['Submission Time']) === undefined ? 'SKIPPED' : 'COMPLETE';
    stage.status = typeof info['Failure Reason'] === 'string' ? 'FAILED' : ran;
    for (const job of stage.jobs) {
      job.activeStages--;
      if (stage.status === 'COMPLETE') {
        job.completedStages.add(stage.id);
      } else if (stage.status === 'SKIPPED') {
        job.skip(stage.id, stage.numTasks);
      } else {
        job.failedStages++;
      }
    }
    if (stage.activeTasks === 0) {
      this._retire(key, stage);
    }
    return stage;
  }

  startTask(event: TaskEvent): void {
    const key = keyOf(event.values[FACT.stageId], event.values[FACT.stageAttempt]);
    const stage = this._liveStages.get(key);
    this._tasks.start(event, stage?.tasks ?? this._tasks.tableOf(key));
    if (stage) {
      stage.startTask(event);
      for (const job of stage.jobs) {
        job.activeTasks++;
      }
    }
  }

  endTask(event: TaskEvent, outcome: IOutcome): void {
    const wasRunning = this._tasks.end(event, outcome.message);
    const key = keyOf(event.values[FACT.stageId], event.values[FACT.stageAttempt]);
    const stage = this._liveStages.get(key);
    if (!stage) {
      return;
    }
    stage.endTask(event, outcome, wasRunning);
    for (const job of stage.jobs) {
      job.countTask(stage.id, event.values[FACT.index] ?? 0, outcome);
    }
    if (stage.activeTasks === 0 && stage.hasEnded) {
      this._retire(key, stage);
      // This is the only case in which Spark writes the row of an ended job again.
      stage.jobs.forEach(job => this._jobRows.set(job.id, job.row()));
    }
  }

  /** Newest first. */
  finish(endTime: number): { jobs: Json[]; stages: IRecordedStage[] } {
    this._tasks.finish(endTime);
    this._liveStages.forEach((stage, key) => this._retire(key, stage));
    this._liveJobs.forEach(job => this._jobRows.set(job.id, job.row()));
    return { jobs: descending(this._jobRows), stages: descending(this._stageRecords) };
  }

  private _stage(info: Json): Stage {
    const key = keyOf(info['Stage ID'], info['Stage Attempt ID']);
    const expected = asNumber(info['Number of Tasks']);
    const stage = this._liveStages.get(key) ?? new Stage(info, this._tasks.tableOf(key, expected));
    stage.info = info;
    this._liveStages.set(key, stage);
    return stage;
  }

  private _retire(key: number, stage: Stage): void {
    this._liveStages.delete(key);
    this._stageRecords.set(key, stage.record(this._withDetails));
  }

  private readonly _tasks = new Tasks();
  private readonly _liveJobs = new Map<number, Job>();
  private readonly _liveStages = new Map<number, Stage>();
  private readonly _jobRows = new Map<number, Json>();
  private readonly _stageRecords = new Map<number, IRecordedStage>();
}

function descending<T>(byKey: Map<number, T>): T[] {
  return [...byKey].sort(([a], [b]) => b - a).map(([, value]) => value);
}

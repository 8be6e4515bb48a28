import type { Application } from '../../model/application/application';
import { asObjects } from '../../model/values/json';
import type { IStage } from '../../model/application/records';
import type { StageAttempt } from '../../model/application/stage-attempt';
import type { ISparkApi } from './api';
import { TaskFollower } from './task-follower';
import { putTaskRow } from './task-rows';

/** Spark sorts all of a stage's tasks for each request, which a racing driver would feel. */
export const RACING_TASK_RATE = 100;
export const RACING_READ_MS = 10_000;
/** Tasks can start and end without a change in the counters, which Spark writes lazily. */
const SOONEST_MS = 150;
const LATEST_MS = 1000;
const MOST_STAGES_A_POLL = 8;
/** A stage that was over sooner, and read less, holds nothing that a finding could be about. */
const NOTABLE_MS = 1000;
const NOTABLE_BYTES = 1_000_000;

/** Decides whose tasks to read: those of active stages, and once more when a stage has ended. */
export class TaskReader {
  constructor(
    private readonly _api: ISparkApi,
    private readonly _application: Application
  ) {}

  /** Whether stages that have ended are still waiting for their turn. */
  get isBehind(): boolean {
    return [...this._followers.keys()].some(attempt => attempt.hasEnded);
  }

  /** Whether the tasks of the active stages are few enough to read as often as their counters. */
  get isInStep(): boolean {
    const followers = [...this._followers.values()];
    return followers.length > 0 && followers.length <= 2 && followers.every(each => each.isInStep);
  }

  /** Note a stage whose record has been read. */
  consider(attempt: StageAttempt): void {
    if (!this._considered.has(attempt) && isNotable(attempt)) {
      this._considered.add(attempt);
      this._followers.set(attempt, new TaskFollower(this._api, attempt));
    }
  }

  /** On a large cluster tasks are costly to read, and get a fifth of the time at most. */
  async readIfDue(taskRate: number): Promise<void> {
    const { activeStages, revision } = this._application;
    const mayBeStale = revision !== this._revision || activeStages.some(each => !each.running);
    const pause = Math.max(mayBeStale ? SOONEST_MS : LATEST_MS, 4 * this._tookMs);
    if (this._api.now() - this._readAt >= Math.min(pause, RACING_READ_MS)) {
      await this.read(taskRate);
    }
  }

  async read(taskRate: number): Promise<void> {
    const now = (this._readAt = this._api.now());
    if (taskRate <= RACING_TASK_RATE) {
      this._racingSince = now;
    } else if (now - this._racingSince < RACING_READ_MS) {
      // Spark's counters are fresh while events pour in.
      for (const attempt of this._application.activeStages) {
        attempt.hasEveryTask = false;
        attempt.sample(now, Math.min(attempt.record.numActiveTasks, this._application.slots));
      }
      return;
    }
    this._racingSince = now;
    const all = [...this._followers];
    const active = all.filter(([attempt]) => !attempt.hasEnded).slice(0, MOST_STAGES_A_POLL);
    const ended = all.filter(([attempt]) => attempt.hasEnded).slice(-MOST_STAGES_A_POLL);
    await Promise.all(
      [...active, ...ended].map(async ([attempt, follower]) => {
        if ((await follower.read()) || attempt.hasEnded) {
          this._application.touchStage(attempt.record.stageId);
        }
        this._followers.delete(attempt);
        if (!attempt.hasEnded) {
          this._followers.set(attempt, follower); // To the back of the queue.
        }
      })
    );
    this._tookMs = this._api.now() - now;
    this._revision = this._application.revision;
  }

  /** Take in the last that will be known of each stage's tasks. */
  finish(tasksOf: (stage: IStage) => unknown): void {
    for (const attempt of this._followers.keys()) {
      // They ended at some time that nobody saw.
      const unread = [...attempt.tasks].filter(task => task.status === 'RUNNING');
      unread.forEach(task => attempt.tasks.put({ ...task, status: 'UNKNOWN' }));
      const last = asObjects(tasksOf(attempt.record));
      last.forEach(json => putTaskRow(attempt.tasks, json));
      attempt.hasEveryTask = last.length >= attempt.launched;
      this._application.touchStage(attempt.record.stageId);
    }
    this._followers.clear();
  }

  private readonly _considered = new WeakSet<StageAttempt>();
  private readonly _followers = new Map<StageAttempt, TaskFollower>();
  private _readAt = -Infinity;
  private _tookMs = 0;
  private _revision = 0;
  private _racingSince = 0;
}

function isNotable({ record, hasEnded }: StageAttempt): boolean {
  if (!hasEnded) {
    return record.status === 'ACTIVE';
  }
  const duration = (record.completionTime ?? 0) - (record.submissionTime ?? 0);
  const bytes = record.inputBytes + record.shuffleReadBytes;
  return duration >= NOTABLE_MS || bytes >= NOTABLE_BYTES || record.numFailedTasks > 0;
}

import type { Application } from '../../model/application/application';
import { asObjects } from '../../model/values/json';
import type { IStage } from '../../model/application/records';
import type { StageAttempt } from '../../model/application/stage-attempt';
import type { ISparkApi } from './api';
import { TaskFollower } from './task-follower';
import { putTaskRow } from './task-rows';

/**
 * Tasks race when more than this many end in a second. They are then read only every `RACING_READ_MS`,
 * because Spark sorts all of a stage's tasks for each request, and that would slow the busy driver.
 */
export const RACING_TASK_RATE = 100;
export const RACING_READ_MS = 10_000;
/**
 * The shortest pause between reads, used when a stage's counters have changed. Tasks are read after
 * `LATEST_MS` even if they have not, since Spark updates the counters late.
 */
const SOONEST_MS = 150;
const LATEST_MS = 1000;
const MAX_STAGES_PER_POLL = 8;
/** The tasks of a stage that took less time and read fewer bytes than this can give no finding. */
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

  /** On a large cluster tasks are slow to read, so the pause is at least four times the last read. */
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
    const active = all.filter(([attempt]) => !attempt.hasEnded).slice(0, MAX_STAGES_PER_POLL);
    const ended = all.filter(([attempt]) => attempt.hasEnded).slice(-MAX_STAGES_PER_POLL);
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
      // Tasks that were last seen running have ended, but when and how is not known.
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

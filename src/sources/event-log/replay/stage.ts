import { asList, asNumber, asObjects, asText, type Json } from '../../../model/values/json';
import type { IRecordedStage } from '../../../model/recording/recording';
import { COLUMN, TASK_METRICS, type TaskTable } from '../../../model/application/task-table';
import { writeDate } from '../../../model/values/dates';
import { FACT, FIRST_PEAK, isUsersOwn, METRIC_COUNT, type TaskEvent } from '../task-event';
import { accumulatorRow, countUp, Peaks, required } from './fields';
import { IndexSet } from './index-set';
import type { Job } from './job';
import { isStored, readLevel } from './storage';
import type { IOutcome } from './task-outcome';

/** What one executor did in a stage. The stage's own figures are the sums of these. */
class Share {
  readonly metrics = new Float64Array(METRIC_COUNT);
  readonly peaks = new Peaks();
  taskTime = 0;
  succeededTasks = 0;
  failedTasks = 0;
  killedTasks = 0;
  isExcluded = false;
}

/** The ways in which an RDD is read from files. Such an RDD has the path for a name. */
const FILE_READ =
  /"name":"(?:textFile|wholeTextFiles|binaryFiles|binaryRecords|sequenceFile|objectFile|hadoopFile|newAPIHadoopFile)"/;

/** One attempt at a stage. */
export class Stage {
  /** `info` is an event's `Stage Info`, and is replaced by each later one. */
  constructor(
    public info: Json,
    readonly tasks: TaskTable
  ) {
    this.id = required(info['Stage ID']);
  }

  readonly id: number;
  status = 'PENDING';
  properties: Json = {};
  jobs: Job[] = [];
  activeTasks = 0;

  get numTasks(): number {
    return asNumber(this.info['Number of Tasks']) ?? 0;
  }

  get hasEnded(): boolean {
    return this.status === 'COMPLETE' || this.status === 'FAILED';
  }

  get excludedExecutors(): string[] {
    return [...this._shares].filter(([, share]) => share.isExcluded).map(([id]) => id);
  }

  shareOf(executorId: string): Share {
    let share = this._shares.get(executorId);
    if (!share) {
      this._shares.set(executorId, (share = new Share()));
    }
    return share;
  }

  startTask({ values }: TaskEvent): void {
    this.activeTasks++;
    this._firstLaunch = Math.min(this._firstLaunch, values[FACT.launchTime] ?? Infinity);
    if (values[FACT.speculative]) {
      this._speculated().numTasks++;
      this._speculated().numActiveTasks++;
    }
  }

  /** Metrics count only for a task whose start was seen, and only once. */
  endTask({ values, executorId }: TaskEvent, outcome: IOutcome, wasRunning: boolean): void {
    const share = this.shareOf(executorId);
    for (let metric = 0; wasRunning && metric < METRIC_COUNT; metric++) {
      share.metrics[metric] = (share.metrics[metric] ?? 0) + (values[metric] ?? 0);
    }
    share.peaks.raise(values, FIRST_PEAK);
    share.taskTime += (values[FACT.finishTime] ?? 0) - (values[FACT.launchTime] ?? 0);
    share.succeededTasks += outcome.completed;
    share.failedTasks += outcome.failed;
    share.killedTasks += outcome.killed;
    this.activeTasks -= outcome.ended;
    if (outcome.completed) {
      this._completedIndices.add(values[FACT.index] ?? 0);
    } else if (outcome.killed) {
      countUp(this._kills, outcome.message ?? '');
    }
    if (values[FACT.speculative]) {
      const copies = this._speculated();
      copies.numActiveTasks--;
      copies.numCompletedTasks += outcome.completed;
      copies.numFailedTasks += outcome.failed;
      copies.numKilledTasks += outcome.killed;
    }
  }

  record(withDetails: boolean): IRecordedStage {
    const { info } = this;
    const rdds = asObjects(info['RDD Info']);
    const paths = rdds.filter(
      rdd => FILE_READ.test(asText(rdd.Scope) ?? '') && !asList(rdd['Parent IDs']).length
    );
    const cached = rdds.filter(rdd => isStored(readLevel(rdd['Storage Level'])));
    return {
      row: { ...this._counts(), ...this._facts(rdds) },
      tasks: this.tasks,
      parentIds: asList(info['Parent IDs']).flatMap(id => asNumber(id) ?? []),
      rddReads: paths.length
        ? {
            paths: paths.flatMap(rdd => asText(rdd.Name) ?? []),
            cachedRddIds: cached.map(rdd => Number(rdd['RDD ID']))
          }
        : undefined,
      details: withDetails ? this._details() : undefined
    };
  }

  private _details(): Json {
    const shares = [...this._shares].map(([id, share]) => [id, shareRow(share)] as const);
    return { executorSummary: Object.fromEntries(shares), speculationSummary: this._speculation };
  }

  private _counts(): Json {
    const shares = [...this._shares.values()];
    const total = (of: (share: Share) => number): number =>
      shares.reduce((sum, share) => sum + of(share), 0);
    const peaks = new Peaks();
    shares.forEach(share => peaks.include(share.peaks));
    return {
      status: this.status,
      stageId: this.id,
      attemptId: asNumber(this.info['Stage Attempt ID']) ?? 0,
      numTasks: this.numTasks,
      numActiveTasks: this.activeTasks,
      numCompleteTasks: total(share => share.succeededTasks),
      numFailedTasks: total(share => share.failedTasks),
      numKilledTasks: total(share => share.killedTasks),
      numCompletedIndices: this._completedIndices.size,
      ...Object.fromEntries(
        TASK_METRICS.map((name, metric) => [name, total(share => share.metrics[metric] ?? 0)])
      ),
      shuffleReadBytes: total(shuffleRead),
      killedTasksSummary: Object.fromEntries(this._kills),
      peakExecutorMetrics: peaks.row()
    };
  }

  private _facts(rdds: Json[]): Json {
    const { info, properties } = this;
    return {
      submissionTime: writeDate(asNumber(info['Submission Time'])),
      firstTaskLaunchedTime: writeDate(this._firstLaunch),
      completionTime: writeDate(asNumber(info['Completion Time'])),
      failureReason: asText(info['Failure Reason']),
      name: info['Stage Name'],
      description: properties['spark.job.description'],
      details: info.Details ?? '',
      schedulingPool: properties['spark.scheduler.pool'] ?? 'default',
      rddIds: rdds.flatMap(rdd => asNumber(rdd['RDD ID']) ?? []),
      accumulatorUpdates: asObjects(info.Accumulables).filter(isUsersOwn).map(accumulatorRow),
      resourceProfileId: info['Resource Profile Id'] ?? 0,
      isShufflePushEnabled: info['Shuffle Push Enabled'] ?? false,
      shuffleMergersCount: info['Shuffle Push Mergers Count'] ?? 0
    };
  }

  private _speculated(): NonNullable<Stage['_speculation']> {
    return (this._speculation ??= {
      numTasks: 0,
      numActiveTasks: 0,
      numCompletedTasks: 0,
      numFailedTasks: 0,
      numKilledTasks: 0
    });
  }

  private readonly _shares = new Map<string, Share>();
  private readonly _completedIndices = new IndexSet();
  private readonly _kills = new Map<string, number>();
  private _firstLaunch = Infinity;
  private _speculation:
    Record<`num${'' | 'Active' | 'Completed' | 'Failed' | 'Killed'}Tasks`, number> | undefined;
}

function shuffleRead({ metrics }: Share): number {
  return (
    (metrics[COLUMN.shuffleLocalBytesRead] ?? 0) + (metrics[COLUMN.shuffleRemoteBytesRead] ?? 0)
  );
}

function shareRow(share: Share): Json {
  const { metrics, taskTime, failedTasks, succeededTasks, killedTasks, isExcluded } = share;
  const same = [
    'inputBytes',
    'inputRecords',
    'outputBytes',
    'outputRecords',
    'shuffleReadRecords',
    'shuffleWriteRecords',
    'memoryBytesSpilled',
    'diskBytesSpilled'
  ] as const;
  return {
    taskTime,
    failedTasks,
    succeededTasks,
    killedTasks,
    ...Object.fromEntries(same.map(name => [name, metrics[COLUMN[name]]])),
    shuffleRead: shuffleRead(share),
    shuffleWrite: metrics[COLUMN.shuffleWriteBytes],
    isBlacklistedForStage: isExcluded,
    isExcludedForStage: isExcluded,
    peakMemoryMetrics: share.peaks.row()
  };
}

/** Works out from a log's events what Spark's History Server would answer. */

import { asNumber, asObject, asObjects, asText, type Json } from '../../../model/values/json';
import type { IStreamingBatch } from '../../../model/application/records';
import { InputError } from '../../../model/recording/reading';
import type { IRecording } from '../../../model/recording/recording';
import { writeDate } from '../../../model/values/dates';
import type { IEventListener } from '../event-reader';
import { missingParts } from '../layout';
import { FACT, readPeaks, type TaskEvent } from '../task-event';
import { Environment } from './environment';
import { type Executor, Executors } from './executors';
import { readBatch } from '../../streaming-progress';
import { required } from './fields';
import { Queries } from './queries';
import { Scheduler } from './scheduler';
import { Storage } from './storage';
import { outcomeOf } from './task-outcome';

/** Exclusion was called blacklisting until Spark 3.1. */
const EXCLUSION = /^SparkListener(Executor|Node)(Un)?(?:blacklisted|excluded)(ForStage)?$/i;
const TIME_FIELDS = ['Timestamp', 'Submission Time', 'Completion Time', 'time'];

export class Replay implements IEventListener {
  constructor(withDetails: boolean) {
    this._scheduler = new Scheduler(withDetails);
  }

  onTask(event: TaskEvent): void {
    const executor = this._executors.live(event.executorId);
    const time = event.values[event.isEnd ? FACT.finishTime : FACT.launchTime] ?? 0;
    this._lastTime = time > this._lastTime ? time : this._lastTime;
    if (event.isEnd) {
      const outcome = outcomeOf(event.failure);
      this._scheduler.endTask(event, outcome);
      this._queries.endTask(event);
      executor?.endTask(event, outcome);
    } else {
      this._scheduler.startTask(event);
      executor?.startTask();
    }
  }

  /** Events that are not known, such as a vendor's, are passed over. */
  onEvent(event: Json): void {
    const name =
      asText(event.Event)?.replace(/^org\.apache\.spark\.(?:scheduler|sql\.execution\.ui)\./, '') ??
      '';
    const exclusion = EXCLUSION.exec(name);
    if (exclusion) {
      this._exclude(event, exclusion);
    } else if (Object.hasOwn(this._handlers, name)) {
      this._handlers[name]?.(event);
      this._lastTime = Math.max(
        this._lastTime,
        ...TIME_FIELDS.map(field => asNumber(event[field]) ?? 0)
      );
    }
  }

  finish(): Omit<IRecording, 'model'> {
    const { _start: start, _end: end, _environment: environment } = this;
    const endTime = asNumber(end?.Timestamp) ?? this._lastTime;
    const startTime = asNumber(start?.Timestamp);
    const uptime = startTime === undefined ? undefined : endTime - startTime;
    const attemptId = asText(start?.['App Attempt ID']);
    const attempt = {
      attemptId,
      startTime: writeDate(startTime),
      endTime: writeDate(end ? endTime : -1),
      duration: end ? uptime : 0,
      sparkUser: start?.User,
      completed: end !== undefined,
      appSparkVersion: this._version,
      exitCode: end?.ExitCode,
      startTimeEpoch: startTime,
      endTimeEpoch: end ? endTime : -1
    };
    return {
      endTime,
      attemptId,
      application: {
        id: start?.['App ID'] ?? environment.setting('spark.app.id') ?? '',
        name: start?.['App Name'] ?? environment.setting('spark.app.name') ?? '',
        attempts: [attempt]
      },
      ...this._scheduler.finish(endTime),
      executors: this._executors.rows(uptime),
      environment: environment.row(),
      storage: this._storage.rows(),
      sql: this._queries.finish(endTime),
      streaming: this._batches,
      problems: [
        ...this._problems,
        ...(start ? [] : ["The log lacks the application's start."]),
        // Databricks logs no end.
        ...(end || this._rollover >= 0
          ? []
          : [
              'The log has no end: it was cut off, or the application was still running or was killed.'
            ])
      ]
    };
  }

  private _exclude(event: Json, [, subject, isLifted, isForStage]: RegExpExecArray): void {
    const executors =
      subject === 'Node'
        ? this._executors.onHost(event.hostId)
        : [this._executors.live(event.executorId)];
    for (const executor of executors.filter(each => each !== undefined)) {
      if (isForStage) {
        executor.excludedInStages.add(required(event.stageId));
        const share = this._scheduler
          .liveStage(event.stageId, event.stageAttemptId)
          ?.shareOf(executor.id);
        Object.assign(share ?? {}, { isExcluded: true });
      } else {
        executor.isExcluded = !isLifted;
      }
    }
  }

  /** `json` has a stage's ids, and an executor's peaks while that ran. */
  private _raisePeaks(executor: Executor | undefined, executorId: unknown, json: Json): void {
    const peaks = readPeaks(json['Executor Metrics']);
    executor?.peaks.raise(peaks);
    this._scheduler
      .liveStage(json['Stage ID'], json['Stage Attempt ID'])
      ?.shareOf(asText(executorId) ?? '')
      .peaks.raise(peaks);
  }

  private readonly _scheduler: Scheduler;
  private readonly _executors = new Executors();
  private readonly _storage = new Storage(this._executors);
  private readonly _queries = new Queries();
  private readonly _environment = new Environment();
  private readonly _problems: string[] = [];
  private readonly _batches: IStreamingBatch[] = [];
  private _version = '';
  private _start: Json | undefined;
  private _end: Json | undefined;
  private _lastTime = 0;
  private _rollover = -1;

  private readonly _handlers: Partial<Record<string, (event: Json) => unknown>> = {
    'org.apache.spark.sql.streaming.StreamingQueryListener$QueryProgressEvent': event => {
      const batch = readBatch(asObject(event.progress));
      this._batches.push({ ...batch, time: required(batch.time) });
    },
    SparkListenerLogStart: event => (this._version = asText(event['Spark Version']) ?? ''),
    DBCEventLoggingListenerMetadata: event => {
      const rollover = asNumber(event['Rollover Number']) ?? 0;
      this._version = asText(event['Spark Version']) ?? '';
      this._problems.push(...missingParts(this._rollover + 1, rollover - 1));
      this._rollover = rollover;
    },
    SparkListenerApplicationStart: event => {
      const names = [this._start ?? event, event].map(each =>
        [each['App ID'], each['App Attempt ID']].filter(asText).join(' attempt ')
      );
      if (names[0] !== names[1]) {
        throw new InputError(`The log holds several applications: ${names.join(', ')}.`);
      }
      this._start = event;
      const driver = this._executors.live('driver');
      if (driver && event['Driver Logs']) {
        driver.info = {
          ...driver.info,
          'Log Urls': event['Driver Logs'],
          Attributes: event['Driver Attributes']
        };
      }
    },
    SparkListenerApplicationEnd: event => (this._end = event),
    SparkListenerEnvironmentUpdate: event => (this._environment.event = event),
    SparkListenerResourceProfileAdded: event => this._environment.addProfile(event),
    SparkListenerExecutorAdded: event => this._executors.add(event, this._environment.slotsOf),
    SparkListenerBlockManagerAdded: event => this._executors.addBlockManager(event),
    SparkListenerExecutorRemoved: event => {
      const executor = this._executors.remove(event);
      return executor && this._storage.loseExecutor(executor);
    },
    SparkListenerJobStart: event => {
      this._scheduler.startJob(event);
      this._queries.startJob(event);
    },
    SparkListenerJobEnd: event => {
      this._scheduler.endJob(event);
      this._queries.endJob(event);
    },
    SparkListenerStageSubmitted: event => {
      this._scheduler.submitStage(event);
      this._storage.noteStage(asObject(event['Stage Info']));
      this._queries.submitStage(asObject(event['Stage Info']));
    },
    SparkListenerStageCompleted: event => {
      const stage = this._scheduler.completeStage(event);
      stage?.excludedExecutors.forEach(id =>
        this._executors.live(id)?.excludedInStages.delete(stage.id)
      );
    },
    SparkListenerStageExecutorMetrics: event =>
      this._raisePeaks(this._executors.known(event['Executor ID']), event['Executor ID'], event),
    SparkListenerExecutorMetricsUpdate: ({
      'Executor ID': id,
      'Executor Metrics Updated': updates
    }) =>
      asObjects(updates).forEach(update => this._raisePeaks(this._executors.live(id), id, update)),
    SparkListenerBlockUpdated: event =>
      this._storage.updateBlock(asObject(event['Block Updated Info'])),
    SparkListenerUnpersistRDD: event => this._storage.unpersist(event['RDD ID']),
    SparkListenerSQLExecutionStart: event => this._queries.start(event),
    SparkListenerSQLAdaptiveExecutionUpdate: event => this._queries.replan(event),
    SparkListenerDriverAccumUpdates: event => this._queries.updateOnDriver(event),
    SparkListenerSQLExecutionEnd: event => this._queries.end(event)
  };
}

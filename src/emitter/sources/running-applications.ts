/** The emitter's source for running applications: those of a notebook, or one at a URL. */

import fs from 'node:fs';
import path from 'node:path';

import { asList, asObject, asObjects, asText, type Json } from '../../model/values/json';
import { describeError } from '../faults';
import { localPath, readJson, replaceJson } from '../files';
import type { Category } from '../settings';
import { Collector } from './collector';
import { eventStream, growingParts, findEventLog } from './event-log';
import type { IApplication, ISource, IStream } from './source';
import { Spool } from './spool';

export interface IRunningApplication extends IApplication {
  startedAt: number;
  endedAt?: number | null;
  /** Spark's settings for its event log, if they are known without asking Spark. */
  settings?: Partial<Record<string, string>> | null;
  /** Reads a path below the application in the REST API. */
  get?: (tail: string) => Promise<unknown>;
}

export interface IApplicationsToFollow {
  /** Oldest first. One JVM can run several applications, one after another. */
  applications: IRunningApplication[];
  unreachable: ISource['unreachable'];
}

/**
 * The file that keeps Spark's event log settings and its executors' log links, since Spark cannot
 * be asked for them once it has ended.
 */
const KNOWN_FILE = 'known.json';
const COLLECTING_MS = 2000;
/** Executors log for a moment after their application has ended. */
const AFTER_END_MS = 3000;

export class RunningApplicationsSource implements ISource {
  constructor(
    private readonly _folder: string,
    private readonly _readApplications: () => IApplicationsToFollow,
    categories: readonly Category[]
  ) {
    this._spool = new Spool(path.join(_folder, 'spool'), () => this.isOver, this._hasEnded);
    this._collector = new Collector(_folder, this._spool, categories);
    this._known = readJson(path.join(_folder, KNOWN_FILE)) ?? {};
  }

  streams: IStream[] = [];
  isOver = false;
  unreachable: ISource['unreachable'] = {};
  readonly problems = [];

  /**
   * Fetching from the cluster goes on in the background, so that a slow cluster does not hold up
   * the files that are on this disk.
   */
  async refresh(): Promise<void> {
    const { applications, unreachable } = this._readApplications();
    this._applications = applications;
    const isOver = applications.every(
      each => Date.now() - (each.endedAt ?? Infinity) > AFTER_END_MS
    );
    this._spool.refresh();
    if (isOver) {
      await this._collecting;
      await this._collect(true);
      this._spool.refresh();
    } else if (!this._collecting && Date.now() - this._collectedAt > COLLECTING_MS) {
      this._collecting = this._collect(false).finally(() => {
        [this._collecting, this._collectedAt] = [undefined, Date.now()];
      });
    }
    const { logFault } = this._collector;
    this.unreachable = {
      ...this._faults,
      ...(logFault && { ExecutorLog: logFault }),
      ...unreachable
    };
    this.streams = [
      ...applications.flatMap(each => this._eventsOf(each)),
      ...this._spool.streams(this._find)
    ];
    this.isOver = isOver;
  }

  private readonly _find = (id: string | undefined, time: number): IApplication =>
    (id
      ? this._applications.find(each => each.id === id)
      : (this._applications.find(each => time <= (each.endedAt ?? Infinity)) ??
        this._applications.at(-1))) ?? { id: id ?? '', name: '' };

  private readonly _hasEnded = (applicationId: string | undefined, executorId: string): boolean =>
    this._endedExecutors.has(`${applicationId} ${executorId}`) ||
    this._applications.some(each => each.id === applicationId && !!each.endedAt);

  private async _collect(isLast: boolean): Promise<void> {
    const application = this._applications.at(-1);
    if (!application) {
      return;
    }
    const { id, get } = application;
    try {
      await this._collector.fromFile(id, path.join(this._folder, 'livy.log'), isLast);
      const rows = get && !application.endedAt ? await this._ask(application) : undefined;
      this._spool.refresh();
      await this._collector.fromExecutors(
        id,
        rows ?? (this._known.id === id ? this._known.executors : []),
        isLast
      );
      delete this._faults.Metrics;
    } catch (error) {
      if (!this._known.executors && !application.settings) {
        this._faults.Metrics = describeError(error);
      }
    }
  }

  /**
   * Asks Spark for its executors and its event log settings, saves both, and returns the executors'
   * rows.
   */
  private async _ask({ id, get, settings: given }: IRunningApplication): Promise<Json[]> {
    const rows = asObjects(await get?.('allexecutors'));
    for (const row of rows.filter(each => each.isActive === false)) {
      this._endedExecutors.add(`${id} ${String(row.id)}`);
    }
    let { settings } = this._known;
    if (!given && !settings) {
      const pairs = asList(asObject(await get?.('environment')).sparkProperties).map(asList);
      const own = pairs.filter(([key]) => /^spark\.eventLog\.(?:enabled|dir)$/.test(String(key)));
      settings = pairs.length ? Object.fromEntries(own as [string, string][]) : undefined;
    }
    const executors = rows.map(({ id, executorLogs }) => ({ id, executorLogs }));
    const known = { id, settings, executors };
    if (rows.length && JSON.stringify(known) !== JSON.stringify(this._known)) {
      replaceJson(path.join(this._folder, KNOWN_FILE), (this._known = known));
    }
    return rows;
  }

  private _eventsOf(application: IRunningApplication): IStream[] {
    const settings = (application.settings ?? this._known.settings) as Json | undefined;
    const place = asText(settings?.['spark.eventLog.dir']) ?? '/tmp/spark-events';
    const folder = localPath(place) ?? '';
    const isOn = asText(settings?.['spark.eventLog.enabled'])?.trim().toLowerCase() === 'true';
    const log =
      this._logs.get(application.id) ?? (isOn ? findEventLog(folder, application.id) : undefined);
    if (!log) {
      if (settings) {
        const why = fs.existsSync(folder)
          ? 'has no log of this application'
          : 'is not a folder on this machine';
        this.unreachable.EventLog ??= isOn ? `${place} ${why}` : 'spark.eventLog.enabled is false';
      } else if (application.endedAt) {
        this.unreachable.EventLog ??= 'Spark never said where it is';
      }
      return [];
    }
    this._logs.set(application.id, log);
    const isOwn = folder === path.join(this._folder, 'events');
    const attemptId = /^_(\d+)/.exec(path.basename(log).split(application.id)[1] ?? '')?.[1];
    const start = { ...application, attemptId, time: application.startedAt };
    return [eventStream(start, () => growingParts(log, () => this.isOver, isOwn))];
  }

  private readonly _spool: Spool;
  private readonly _collector: Collector;
  private readonly _logs = new Map<string, string>();
  private readonly _endedExecutors = new Set<string>();
  private _known: Json;
  private readonly _faults: ISource['unreachable'] = {};
  private _applications: IRunningApplication[] = [];
  private _collecting: Promise<void> | undefined;
  private _collectedAt = 0;
}

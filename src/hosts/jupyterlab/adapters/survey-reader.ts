/** Reads the applications of a folder or a History Server in workers, a batch at a time. */

import type { ServerConnection } from '@jupyterlab/services';

import type { IThresholds } from '../../../analysis/findings/thresholds';
import {
  type ISurveyState,
  shareOut,
  surveyOf,
  type SurveyResult
} from '../../../analysis/survey/survey';
import { type FilePlace, type LogList, nameOfOrigin, type Origin } from '../worker/messages';
import { LogWorker } from './log-worker';

/** A place that holds logs, or some of a History Server's applications, the newest first. */
export type SurveySubject = FilePlace | { origins: Origin[] };

/** A History Server has to replay each application, and others use it too. */
const LIMITS = { files: { batch: 2000, workers: 4 }, history: { batch: 50, workers: 2 } };
const TELL_EVERY_MS = 400;

export class SurveyReader {
  constructor(
    server: ServerConnection.ISettings,
    private readonly _subject: SurveySubject,
    private readonly _thresholds: IThresholds,
    private readonly _onState: (state: ISurveyState) => void
  ) {
    const { batch, workers } = LIMITS['origins' in _subject ? 'history' : 'files'];
    const count = Math.min(navigator.hardwareConcurrency || 2, workers);
    this._workers = Array.from({ length: count }, () => new LogWorker(server));
    this._batch = batch;
  }

  /** Reads the next batch of those that have not been read. */
  async read(): Promise<void> {
    this._isReading = true;
    this._tell();
    if (!this._list || 'fault' in this._list) {
      this._list = await this._findLogs();
    }
    const unread = this._origins.filter(origin => !this._results.has(origin));
    await shareOut(
      unread.slice(0, this._batch),
      this._workers.map(worker => (origin: Origin) => this._measure(worker, origin))
    );
    this.stop();
  }

  /** What has been read is kept. */
  stop(): void {
    this._workers.forEach(worker => worker.stop());
    this._isReading = false;
    this._tell();
  }

  /** Where a row's application can be read again. */
  originOf(source: string): Origin | undefined {
    return this._origins.find(origin => nameOfOrigin(origin) === source);
  }

  private get _origins(): Origin[] {
    return this._list && 'origins' in this._list ? this._list.origins : [];
  }

  private async _findLogs(): Promise<LogList | undefined> {
    return 'origins' in this._subject
      ? { origins: this._subject.origins, problems: [] }
      : this._workers[0]?.ask<LogList>({ kind: 'list', place: this._subject });
  }

  private async _measure(worker: LogWorker, origin: Origin): Promise<void> {
    const task = { kind: 'measure', origin, thresholds: this._thresholds } as const;
    const reply = await worker.ask<SurveyResult>(task);
    const source = nameOfOrigin(origin);
    this._results.set(
      origin,
      'fault' in reply ? { unreadable: { source, cause: `${source}: ${reply.fault}` } } : reply
    );
    this._timer ??= window.setTimeout(() => this._tell(), TELL_EVERY_MS);
  }

  private _tell(): void {
    window.clearTimeout(this._timer);
    this._timer = undefined;
    const list = this._list;
    this._onState({
      ...surveyOf([...this._results.values()]),
      done: this._results.size,
      total: list && this._origins.length,
      isReading: this._isReading,
      problems: !list ? [] : 'fault' in list ? [list.fault] : list.problems
    });
  }

  private readonly _workers: LogWorker[];
  private readonly _batch: number;
  private readonly _results = new Map<Origin, SurveyResult>();
  private _list: LogList | undefined;
  private _isReading = false;
  private _timer: number | undefined;
}

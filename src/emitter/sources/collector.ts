/**
 * Fetches the logs and metrics of processes on other machines, which cannot write to the spool
 * themselves.
 */

import fs from 'node:fs';
import path from 'node:path';

import { asNumber, asObject, asObjects, asText, type Json } from '../../model/values/json';
import { describeError } from '../faults';
import { readJson, replaceJson } from '../files';
import type { Category } from '../settings';
import { sizeOf } from './growing-file';
import { PAGE_BYTES, readLink } from './log-link';
import { metricLine } from './log-lines';
import type { Spool } from './spool';
import { recordsIn } from './text-log';

const METRICS_PERIOD_MS = 10_000;
const AT_ONCE = 8;
/** How many times to try reading the log of an executor that has ended. */
const LAST_TRIES = 5;

export class Collector {
  constructor(
    folder: string,
    private readonly _spool: Spool,
    private readonly _categories: readonly Category[]
  ) {
    this._file = path.join(folder, 'collected.json');
    this._offsets = readJson(this._file) ?? {};
  }

  /** Why some executor's log could not be read at the latest try. */
  get logFault(): string | undefined {
    return [...this._faults.values()].at(-1)?.cause;
  }

  /** `rows` are the executors as Spark's REST API lists them. */
  async fromExecutors(applicationId: string, rows: unknown, isLast: boolean): Promise<void> {
    const remote = asObjects(rows).filter(({ id }) => this._isRemote(applicationId, String(id)));
    if (
      this._categories.includes('Metrics') &&
      (isLast || Date.now() - this._measuredAt >= METRICS_PERIOD_MS)
    ) {
      this._measuredAt = Date.now();
      remote.filter(row => row.isActive).forEach(row => this._measure(applicationId, row));
    }
    const due = remote.filter(row => !this._finished.has(`${applicationId} ${String(row.id)}`));
    const work = async (): Promise<void> => {
      for (let row; (row = due.pop());) {
        await this._readLogs(applicationId, row, isLast || !row.isActive);
      }
    };
    await Promise.all(Array.from({ length: AT_ONCE }, work));
  }

  /** Collects from the copy of Livy's log that the kernel keeps. */
  async fromFile(applicationId: string, file: string, isLast: boolean): Promise<void> {
    await this._copy(applicationId, 'driver', 'livy', isLast, async offset => {
      const chunks =
        sizeOf(file) > offset
          ? await fs
              .createReadStream(file, { start: offset, end: offset + PAGE_BYTES - 1 })
              .toArray()
          : [];
      return Buffer.concat(chunks as Buffer[]).toString();
    });
  }

  private _isRemote(applicationId: string, executorId: string): boolean {
    const key = `${applicationId} ${executorId}`;
    if (!(key in this._offsets) && !this._spool.hasFilesOf(applicationId, executorId)) {
      this._offsets[key] = 0;
      replaceJson(this._file, this._offsets);
    }
    return key in this._offsets;
  }

  private _measure(applicationId: string, row: Json): void {
    const id = String(row.id);
    const groups = { executor: row, memory: row.memoryMetrics, peak: row.peakMemoryMetrics };
    const lines = Object.entries(groups).flatMap(([group, figures]) =>
      Object.entries(asObject(figures)).flatMap(([name, value]) =>
        typeof value === 'number'
          ? metricLine(this._measuredAt, `${applicationId}.${id}.${group}.${name}`, value)
          : []
      )
    );
    this._spool.append('metrics', applicationId, id, lines);
  }

  private async _readLogs(applicationId: string, row: Json, isLast: boolean): Promise<void> {
    const id = String(row.id);
    const links = ['stderr', 'stdout'].flatMap(name => {
      const link = asText(asObject(row.executorLogs)[name]);
      return link ? [{ name, link }] : [];
    });
    if (!this._categories.includes(id === 'driver' ? 'DriverLog' : 'ExecutorLog')) {
      return;
    }
    const key = `${applicationId} ${id}`;
    const tries = isLast ? (this._faults.get(key)?.tries ?? 0) + 1 : 0;
    try {
      if (links.length === 0 && id !== 'driver') {
        throw new Error('Spark gives no link to it');
      }
      for (const { name, link } of links) {
        await this._copy(applicationId, id, name, isLast, offset => readLink(link, offset));
      }
      this._faults.delete(key);
    } catch (error) {
      this._faults.set(key, {
        cause: `the log of executor ${id} cannot be read: ${describeError(error)}`,
        tries
      });
    }
    if (isLast && (!this._faults.has(key) || tries >= LAST_TRIES)) {
      this._finished.add(key);
    }
  }

  /**
   * Copies the new part of a log to the spool. The last record is held back until the next call,
   * since its stack trace may not have been written yet.
   */
  private async _copy(
    applicationId: string,
    executorId: string,
    name: string,
    isLast: boolean,
    read: (offset: number) => Promise<string>
  ): Promise<void> {
    const key = `${applicationId} ${executorId} ${name}`;
    for (let isFull = true; isFull;) {
      const offset = asNumber(this._offsets[key]) ?? 0;
      // An invalid UTF-8 byte is decoded as a character of three bytes. Replace that with one byte,
      // or the next page would begin too far on.
      const page = (await read(offset)).replaceAll('\ufffd', '?');
      isFull = Buffer.byteLength(page) >= 0.9 * PAGE_BYTES;
      const lines = page.slice(0, page.lastIndexOf('\n') + 1);
      const text = (isFull ? !lines : isLast) ? page : lines;
      const end = offset + Buffer.byteLength(text);
      const records = recordsIn(text, offset, Date.now());
      const mayGrow = isFull ? records.length > 1 : !isLast && this._ends.get(key) !== end;
      const next = (mayGrow ? records.pop()?.offset : undefined) ?? end;
      this._ends.set(key, end);
      if (next > offset) {
        const spooled = records.map(({ offset, ...line }) => ({
          ...line,
          id: `${name}-${offset}`
        }));
        this._spool.append('log', applicationId, executorId, spooled);
        this._offsets[key] = next;
        replaceJson(this._file, this._offsets);
      }
    }
  }

  private readonly _file: string;
  /**
   * How many bytes of each log are in the spool. A key without a log's name marks an executor as
   * remote, so that its logs are fetched.
   */
  private readonly _offsets: Json;
  private readonly _ends = new Map<string, number>();
  private readonly _faults = new Map<string, { cause: string; tries: number }>();
  private readonly _finished = new Set<string>();
  private _measuredAt = 0;
}

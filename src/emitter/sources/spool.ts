/**
 * The spool is a folder of JSON lines. Spark's local processes write their logs and metrics there,
 * and the `Collector` adds those of remote processes.
 */

import fs from 'node:fs';
import path from 'node:path';

import { groupBy } from '../../analysis/statistics';
import { appendLines } from '../files';
import { followFile, namesIn, sizeOf } from './growing-file';
import { type ILogLine, readLogLine, readMetricLine } from './log-lines';
import type { IApplication, IStreamPart, IStream } from './source';

/**
 * A file's name has the kind, the application (if the writer knows it), the executor, and the
 * part's number.
 */
const NAME = /^(log|metrics)\.(?:(.+)\.)?([^.]+)\.(\d+)\.jsonl$/;
const PART_BYTES = 16 * 2 ** 20;

interface IFile {
  name: string;
  kind: string;
  applicationId?: string;
  executorId: string;
  number: number;
}

export class Spool {
  constructor(
    private readonly _folder: string,
    private readonly _isOver: () => boolean,
    private readonly _hasEnded: (applicationId: string | undefined, executorId: string) => boolean
  ) {
    fs.mkdirSync(_folder, { recursive: true, mode: 0o700 });
  }

  refresh(): void {
    const files = namesIn(this._folder).flatMap((name): IFile[] => {
      const [, kind, applicationId, executorId = '', number] = NAME.exec(name) ?? [];
      return kind ? [{ name, kind, applicationId, executorId, number: Number(number) }] : [];
    });
    files.sort((a, b) => a.number - b.number);
    this._series = groupBy(files, file => file.name.replace(/\.\d+\.jsonl$/, ''));
  }

  /**
   * `find` looks an application up by its id. A driver's files have no id, and one JVM may have run
   * several applications, so a driver's record goes to the application that ran at the record's time.
   */
  streams(find: (id: string | undefined, time: number) => IApplication): IStream[] {
    return [...this._series].flatMap(([series, [file]]) => {
      if (!file) {
        return [];
      }
      const { kind, applicationId, executorId } = file;
      const hasEnded = (): boolean => this._hasEnded(applicationId, executorId);
      return {
        key: `${find(applicationId, 0).id}/${executorId}/${kind}`,
        category:
          kind === 'metrics' ? 'Metrics' : executorId === 'driver' ? 'DriverLog' : 'ExecutorLog',
        executorId,
        startTime: 0,
        applicationAt: time => find(applicationId, time),
        parts: () => this._parts(series, hasEnded),
        hasEnded,
        newReader: () => (kind === 'log' ? readLogLine : readMetricLine)
      };
    });
  }

  hasFilesOf(applicationId: string, executorId: string): boolean {
    const series = executorId === 'driver' ? 'driver' : `${applicationId}.${executorId}`;
    return this._series.has(`log.${series}`) || this._series.has(`metrics.${series}`);
  }

  append(
    kind: 'log' | 'metrics',
    applicationId: string,
    executorId: string,
    lines: ILogLine[]
  ): void {
    const series = `${kind}.${applicationId}.${executorId}`.replace(/[^\w.-]/g, '_');
    const fileOf = (number: number): string => path.join(this._folder, `${series}.${number}.jsonl`);
    const last = this._series.get(series)?.at(-1)?.number ?? 1;
    if (lines.length) {
      const text = lines.map(line => `${JSON.stringify(line)}\n`).join('');
      appendLines(fileOf(sizeOf(fileOf(last)) < PART_BYTES ? last : last + 1), Buffer.from(text));
    }
  }

  private _parts(series: string, hasEnded: () => boolean): IStreamPart[] {
    const files = (): IFile[] => this._series.get(series) ?? [];
    return files().map(({ name, number }) => {
      const file = path.join(this._folder, name);
      const hasSuccessor = (): boolean => files().some(other => other.number > number);
      return {
        number,
        size: sizeOf(file),
        read: pause =>
          followFile(file, () => this._isOver() || hasEnded() || hasSuccessor(), pause),
        ...(hasSuccessor() && { remove: () => fs.rmSync(file, { force: true }) })
      };
    });
  }

  private _series = new Map<string, IFile[]>();
}

import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';

import { diagnose } from '../../src/analysis/application/application-summary';
import { DEFAULT_THRESHOLDS } from '../../src/analysis/findings/thresholds';
import { wholeScope } from '../../src/analysis/scope/scope';
import { filesAt } from '../../src/hosts/cli/input/disk';
import { reportJson } from '../../src/hosts/cli/commands/report/json';
import type { IRecording } from '../../src/model/recording/recording';
import type { ILogFile } from '../../src/sources/event-log/log-file';
import { readLog } from '../../src/sources/event-log/read-log';
import { ROOT } from './processes';

// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Row = Record<string, any>;

/** Real event logs, each with its History Server's answers. test/recordings/README.md lists them. */
export const LOGS = unpack(path.join(ROOT, 'test/recordings/spark-logs.tar.gz'));

/** Unpacks an archive into .cache on first use. spark_logs.py does the same, into the same folder. */
function unpack(archive: string): string {
  const hash = createHash('sha256').update(fs.readFileSync(archive)).digest('hex');
  const folder = path.join(ROOT, '.cache', `spark-logs-${hash.slice(0, 8)}`);
  if (!fs.existsSync(folder)) {
    fs.mkdirSync(path.dirname(folder), { recursive: true });
    const partial = fs.mkdtempSync(path.join(path.dirname(folder), 'unpacking-'));
    execFileSync('tar', ['-xzf', archive, '-C', partial]);
    try {
      fs.renameSync(partial, folder);
    } catch {
      // Another test process has unpacked the archive meanwhile.
      fs.rmSync(partial, { recursive: true });
    }
  }
  return folder;
}

/** The file or folder that Spark wrote. */
export function logOf(name: string): string {
  const folder = path.join(LOGS, name);
  return path.join(
    folder,
    fs.readdirSync(folder).find(each => /^(app|local|eventlog)/.test(each))!
  );
}

/** Of a rolling log, its one part. */
export function bytesOf(name: string): Buffer {
  const log = logOf(name);
  const part =
    fs.statSync(log).isDirectory() && fs.readdirSync(log).find(each => each.startsWith('events_'));
  return fs.readFileSync(part ? path.join(log, part) : log);
}

/** Its chunks are of these sizes in turn, and each gives its memory to the next, as a reply's do. */
export function fileOf(name: string, content: Uint8Array | string, sizes = [1 << 16]): ILogFile {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  async function* read(start = 0, end = bytes.length) {
    let buffer = new Uint8Array(Math.max(...sizes));
    for (let at = start, turn = 0; at < end; turn++) {
      const chunk = bytes.subarray(at, Math.min(at + sizes[turn % sizes.length]!, end));
      buffer = structuredClone(buffer, { transfer: [buffer.buffer] });
      buffer.fill(0x58, 0, 64).set(chunk);
      at += chunk.length;
      yield buffer.subarray(0, chunk.length);
    }
  }
  return { path: name, size: bytes.length, read };
}

/** What `sparkwatch report --json --tasks` prints. */
export function reportOf(recording: IRecording): Row {
  return JSON.parse(
    [...reportJson(recording, diagnose(wholeScope(recording), DEFAULT_THRESHOLDS), true)].join('')
  );
}

export async function report(source: string | ILogFile[], attemptId?: string): Promise<Row> {
  return reportOf(
    await readLog(typeof source === 'string' ? filesAt(source) : source, 'it', {
      attemptId,
      withDetails: true
    })
  );
}

/** Where `ours` lacks or differs from what Spark has. It may have more fields, as a later Spark does. */
export function differences(ours: unknown, sparks: unknown, where = ''): string[] {
  const differ = [
    `${where}: ${JSON.stringify(ours)?.slice(0, 200)}, but Spark has ${JSON.stringify(sparks)?.slice(0, 200)}`
  ];
  if (typeof sparks !== 'object' || sparks === null || typeof ours !== 'object' || ours === null) {
    return (ours ?? null) === sparks ? [] : differ;
  }
  const isCounted = Array.isArray(sparks) || Object.keys(sparks).length === 0;
  if (isCounted && Object.keys(ours).length !== Object.keys(sparks).length) {
    return differ;
  }
  return Object.entries(sparks).flatMap(([key, value]) =>
    differences((ours as Row)[key], value, `${where}/${key}`)
  );
}

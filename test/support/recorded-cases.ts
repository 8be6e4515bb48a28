/** What the cells in a folder's cases.py did on real Spark. The record.py beside it writes that. */

import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';

import { examineRun } from '../../src/analysis/findings';
import { DEFAULT_THRESHOLDS } from '../../src/analysis/findings/thresholds';
import { summarizeRun } from '../../src/analysis/run/run-summary';
import { readRun, readSession } from '../../src/gateway/description';
import { KernelActivity } from '../../src/model/kernel/kernel-activity';
import { Session } from '../../src/model/kernel/session';
import type { IRecording } from '../../src/model/recording/recording';
import { readLog } from '../../src/sources/event-log/read-log';
import { fileOf, type Row } from './logs';
import { ROOT } from './processes';
import { asOverRest } from './recorded-cells';

const FOLDER = path.join(ROOT, 'test/recordings');

/** Such as `classic-3.5`. */
export const WAYS = fs
  .readdirSync(path.join(FOLDER, 'failures'))
  .map(name => name.replace('.json.br', ''));

export class RecordedCases {
  constructor(subject: 'failures' | 'lines', way: string) {
    const bytes = zlib.brotliDecompressSync(
      fs.readFileSync(path.join(FOLDER, subject, `${way}.json.br`))
    );
    ({
      cases: this.cases,
      logs: this._texts,
      sources: this.sources
    } = JSON.parse(bytes.toString()));
  }

  readonly cases: Record<string, Row>;
  /** By cell id or file name. Only the recordings of lines have them. */
  readonly sources: Record<string, string>;

  async logOf(name: string): Promise<IRecording | undefined> {
    const appId = this.cases[name].sessions.at(-1)?.app_id;
    const text = this._texts[appId];
    if (text && !this._logs.has(appId)) {
      this._logs.set(appId, await readLog([fileOf('log', Buffer.from(text), [1 << 22])], 'log'));
    }
    return this._logs.get(appId);
  }

  /** What the page shows under the cell. */
  async underItsCell(name: string, readsEveryPlan = false) {
    const { run: entry, sessions } = this.cases[name];
    const log = await this.logOf(name);
    const run = readRun(entry);
    const activity = new KernelActivity('kernel');
    for (const described of sessions) {
      const session = new Session(readSession(described));
      if (log && described.app_id) {
        this._live.set(log, this._live.get(log) ?? asOverRest(log, readsEveryPlan));
        Object.assign(session, { application: this._live.get(log)!.model, hasBeenRead: true });
      }
      session.isOver = described.state !== 'running';
      if (!session.isOver) {
        session.settledRuns.add(run.id);
      }
      activity.sessions.set(described.id, session);
    }
    // A job with no tag goes to a run by its time or its statement, so all runs have to be known.
    const others = Object.values(this.cases).flatMap(each =>
      each.run && each.run !== entry ? readRun(each.run) : []
    );
    activity.runs = [run, ...others].sort((a, b) => a.startedAt - b.startedAt);
    return summarizeRun(activity, run, run.endedAt!, {
      thresholds: DEFAULT_THRESHOLDS,
      examineRun
    });
  }

  private readonly _texts: Record<string, string>;
  private readonly _logs = new Map<string, IRecording>();
  private readonly _live = new Map<IRecording, IRecording>();
}

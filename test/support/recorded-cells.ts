/** What the benchmark's cells did on real Spark. `npm run bench -- --only=advice --record` writes it. */

import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';

import { examineRun } from '../../src/analysis/findings';
import { DEFAULT_THRESHOLDS } from '../../src/analysis/findings/thresholds';
import { summarizeRun } from '../../src/analysis/run/run-summary';
import { KernelActivity } from '../../src/model/kernel/kernel-activity';
import type { IRecording } from '../../src/model/recording/recording';
import { type ISessionFacts, Session } from '../../src/model/kernel/session';
import { isNotableAmong } from '../../src/monitor/polling/evidence-reader';
import { readRun } from '../../src/gateway/description';
import { readLog } from '../../src/sources/event-log/read-log';
import { withModel } from '../../src/sources/spark-rest/rows-to-model';
import { fileOf, type Row } from './logs';
import { ROOT } from './processes';

export const RECORDED_SPARKS = ['3.5', '4.3'];

export interface IRecordedRun {
  log: IRecording;
  live: IRecording;
  /** As the kernel described it. */
  entry: Row;
}

/** By title, such as `slow gzip`. Of a cell that was recorded again, the later recording counts. */
export async function recordedRuns(version: string): Promise<Map<string, IRecordedRun>> {
  const folder = path.join(ROOT, `test/recordings/spark-${version}`);
  const read = (name: string) =>
    zlib.brotliDecompressSync(fs.readFileSync(path.join(folder, name)));
  const runs = new Map<string, IRecordedRun>();
  for (const name of fs
    .readdirSync(folder)
    .filter(each => each.endsWith('.log.br'))
    .sort((a, b) => parseInt(a) - parseInt(b))) {
    const log = await readLog([fileOf('log', read(name), [1 << 22])], 'log');
    const live = asOverRest(log);
    const entries = JSON.parse(read(name.replace('.log.', '.runs.')).toString());
    Object.entries<Row>(entries).forEach(([title, entry]) => runs.set(title, { log, live, entry }));
  }
  return runs;
}

/**
 * Its queries as the page has them from REST: sizes and times only as rounded text, on Spark 3.5 no
 * line for a node, and no plan for those that it does not read.
 */
export function asOverRest(log: IRecording, readsEveryPlan = false): IRecording {
  const isOld = log.model.version?.startsWith('3.');
  const isNotable = isNotableAmong([...log.model.jobs.values()]);
  const read = log.sql.map((query: Row) =>
    readsEveryPlan || isNotable(query as never)
      ? query.row
      : { ...query.row, nodes: [], edges: [], planDescription: '' }
  );
  const sql = read.map((row: Row) => ({
    row: isOld
      ? {
          ...row,
          rootExecutionId: undefined,
          modifiedConfigs: undefined,
          nodes: row.nodes.map((node: Row) => ({ ...node, desc: undefined }))
        }
      : row
  }));
  return withModel({ ...log, sql });
}

/** What the page shows under the cell. */
export function underItsCell({ live: { model }, entry }: IRecordedRun) {
  const run = readRun(entry as never);
  const facts = {
    id: run.sessionUses[0].sessionId,
    kind: 'classic',
    state: 'running',
    version: model.version
  };
  const session = Object.assign(new Session(facts as ISessionFacts), {
    application: model,
    hasBeenRead: true
  });
  session.settledRuns.add(run.id);
  const activity = new KernelActivity('kernel');
  activity.sessions.set(facts.id, session);
  activity.runs = [run];
  return summarizeRun(activity, run, run.endedAt!, { thresholds: DEFAULT_THRESHOLDS, examineRun })!;
}

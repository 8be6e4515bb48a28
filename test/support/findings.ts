import { summarizeApplication } from '../../src/analysis/application/application-summary';
import { findAll } from '../../src/analysis/findings';
import type { IDiagnosedWork } from '../../src/analysis/findings/rule';
import { DEFAULT_THRESHOLDS } from '../../src/analysis/findings/thresholds';
import { filesAt } from '../../src/hosts/cli/input/disk';
import { readLog } from '../../src/sources/event-log/read-log';
import { logOf } from './logs';
import { follow, type ListedSpark, type Row } from './recorded-spark';

/** From its first job until now, unless `given` says otherwise. */
export async function findingsOf(spark: ListedSpark, given: Partial<IDiagnosedWork> = {}) {
  const application = await follow(spark).poll();
  const jobs = [...application.jobs.values()];
  const queries = spark.queries.map(row => ({ row }));
  return findAll({
    application,
    jobs,
    attempts: application.allAttempts,
    queries: given.isWhole ? queries.map(query => (application.putQuery(query), query)) : [],
    start: Math.min(...jobs.map(job => job.submissionTime ?? Infinity)),
    now: spark.time,
    settings: {},
    version: '3.5.10',
    isWhole: false,
    thresholds: DEFAULT_THRESHOLDS,
    ...given
  });
}

export async function inLog(name: string, change: (recording: Row) => void = () => undefined) {
  const recording = await readLog(filesAt(logOf(name)), name);
  change(recording);
  return summarizeApplication(recording, DEFAULT_THRESHOLDS).findings;
}

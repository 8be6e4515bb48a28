/** What the driver was asked to do, in order: each query with those nested in it, and each lone job. */

import type { Application } from '../../model/application/application';
import { asNumber, asText, sumOfFields } from '../../model/values/json';
import { type IRecordedQuery, jobsOfQuery, startOfQuery } from '../../model/application/query';
import type { IJob } from '../../model/application/records';
import { ANY_WRITE, operatorsOf } from '../plan/operators';
import { groupBy, highest, lowest } from '../statistics';

/** Some of an application, or all. Times are on the driver's clock. */
export interface IWork {
  application: Application;
  jobs: readonly IJob[];
  queries: readonly IRecordedQuery[];
  start: number;
  now: number;
}

export interface IAction {
  /** The outermost first. None for a job of RDDs. */
  queries: IRecordedQuery[];
  jobs: IJob[];
  /** Spark's description, which is where it was called unless the user set one. */
  title: string;
  start: number;
  end: number;
  /** The end of the last job that wrote, where it is a write. */
  writtenAt?: number;
}

export function actionsOf(work: IWork): IAction[] {
  const { application, jobs, queries, now } = work;
  const own = new Map(jobs.map(job => [job.jobId, job]));
  const lastStart = highest(jobs, job => job.submissionTime ?? 0);
  const ofQueries = familiesOf(queries).map((family): IAction => {
    const members = family.flatMap(jobsOfQuery).flatMap(id => own.get(id) ?? []);
    const lastJobEnd = highest(members, job => job.completionTime ?? now);
    const start = lowest(family, startOfQuery);
    const endOf = (query: IRecordedQuery): number => {
      if (query.row.status !== 'RUNNING') {
        return startOfQuery(query) + sumOfFields(query.row, 'duration');
      }
      // Where a later job has started, the query's end is only missing from the record.
      return lastStart > Math.max(lastJobEnd, start) ? start : now;
    };
    return {
      queries: family,
      jobs: members,
      title: asText(family[0]?.row.description) ?? '',
      start,
      end: Math.max(highest(family, endOf), lastJobEnd),
      writtenAt: writtenAt(family, members, work)
    };
  });
  const inQueries = new Set(queries.flatMap(jobsOfQuery));
  const ofJobs = jobs
    .filter(job => !inQueries.has(job.jobId) && !application.queryOfJob(job.jobId))
    .map(job => ({
      queries: [],
      jobs: [job],
      title: job.description ?? asText(job.row.name) ?? '',
      start: job.submissionTime ?? NaN,
      end: job.completionTime ?? now
    }));
  return [...ofQueries, ...ofJobs].filter(each => each.start > 0).sort((a, b) => a.start - b.start);
}

/** A command such as `saveAsTable` runs its write as a query within its own. */
function familiesOf(queries: readonly IRecordedQuery[]): IRecordedQuery[][] {
  let outer: { id: unknown; end: number } | undefined;
  const rootOf = (query: IRecordedQuery): unknown => {
    const { id, rootExecutionId, duration, status } = query.row;
    const end = startOfQuery(query) + (asNumber(duration) ?? 0);
    if (rootExecutionId !== undefined && rootExecutionId !== id) {
      return rootExecutionId;
    }
    // Only some sources name the outer query. It has no job of its own, and ends later.
    if (outer && end <= outer.end) {
      return outer.id;
    }
    outer = jobsOfQuery(query).length || status === 'RUNNING' ? undefined : { id, end };
    return id;
  };
  const inOrder = queries.toSorted((a, b) => sumOfFields(a.row, 'id') - sumOfFields(b.row, 'id'));
  return [...groupBy(inOrder, rootOf).values()];
}

function writtenAt(
  family: IRecordedQuery[],
  jobs: IJob[],
  { application, now }: IWork
): number | undefined {
  const writing = jobs.filter(job =>
    application
      .attempts(job.stageIds.at(-1) ?? -1)
      .some(({ record }) => sumOfFields(record.row, 'outputRecords', 'outputBytes') > 0)
  );
  const isWrite = (query: IRecordedQuery): boolean =>
    query.row.status !== 'RUNNING' && operatorsOf(query).some(each => ANY_WRITE.test(each.name));
  const last = writing.length ? writing : family.some(isWrite) ? jobs : [];
  return last.length ? highest(last, job => job.completionTime ?? now) : undefined;
}

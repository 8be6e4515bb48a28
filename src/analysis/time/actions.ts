/**
 * Groups work into actions, in order of time. An action is a query with the queries nested in it,
 * or a job that belongs to no query.
 */

import type { Application } from '../../model/application/application';
import { asNumber, asText, sumOfFields } from '../../model/values/json';
import { type IRecordedQuery, jobsOfQuery, startOfQuery } from '../../model/application/query';
import type { IJob } from '../../model/application/records';
import { ANY_WRITE, operatorsOf } from '../plan/operators';
import { groupBy, highest, lowest } from '../statistics';

/** A whole application or a part of one. Times are on the driver's clock. */
export interface IWork {
  application: Application;
  jobs: readonly IJob[];
  queries: readonly IRecordedQuery[];
  start: number;
  now: number;
}

export interface IAction {
  /** The outermost query first. Empty for an RDD job. */
  queries: IRecordedQuery[];
  jobs: IJob[];
  /** Spark's description, which is the place of the call unless the user set a description. */
  title: string;
  start: number;
  end: number;
  /** For a write, when its last writing job ended. The commit follows. */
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
      // If a later job has started, the query is not really running: its end is missing from the
      // record.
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

/**
 * Groups each query with those nested in it. For example, `saveAsTable` runs its write as a nested
 * query.
 */
function familiesOf(queries: readonly IRecordedQuery[]): IRecordedQuery[][] {
  let outer: { id: unknown; end: number } | undefined;
  const rootOf = (query: IRecordedQuery): unknown => {
    const { id, rootExecutionId, duration, status } = query.row;
    const end = startOfQuery(query) + (asNumber(duration) ?? 0);
    if (rootExecutionId !== undefined && rootExecutionId !== id) {
      return rootExecutionId;
    }
    // Only some sources name the outer query. Otherwise it is known by having no job, and by ending
    // later.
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

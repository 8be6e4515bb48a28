/** A SQL query of an application, as Spark lists it. */

import { readDate } from '../values/dates';
import { asList, asNumber, type Json } from '../values/json';

export interface IRecordedQuery {
  row: Json;
  /** Exact totals, by node id and metric name. The row has each total only as rounded text. */
  totals?: Record<number, Partial<Record<string, number>>>;
  /** For a query that was read live, how far it had come when its plan was read. */
  plannedAt?: string;
  /** Set while its metrics are those of a running query: when to read them again, on the driver's clock. */
  partialUntil?: number;
}

export function jobsOfQuery({ row }: IRecordedQuery): number[] {
  const ids = [row.successJobIds, row.failedJobIds, row.runningJobIds].flatMap(asList);
  return ids.flatMap(id => asNumber(id) ?? []).sort((a, b) => a - b);
}

export function startOfQuery({ row }: IRecordedQuery): number {
  return readDate(row.submissionTime) ?? NaN;
}

/** Whether its metrics count only the work so far. */
export function isPartial(query: IRecordedQuery | undefined): boolean {
  return query?.partialUntil !== undefined;
}

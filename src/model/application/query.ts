/** A SQL query of an application, as Spark lists it. */

import { readDate } from '../values/dates';
import { asList, asNumber, type Json } from '../values/json';

export interface IRecordedQuery {
  row: Json;
  /** By node and metric, the sum of which a row has only the rounded text. */
  totals?: Record<number, Partial<Record<string, number>>>;
  /** For a live query, how far it had come when its plan was read. */
  plannedAt?: string;
}

export function jobsOfQuery({ row }: IRecordedQuery): number[] {
  const ids = [row.successJobIds, row.failedJobIds, row.runningJobIds].flatMap(asList);
  return ids.flatMap(id => asNumber(id) ?? []).sort((a, b) => a - b);
}

export function startOfQuery({ row }: IRecordedQuery): number {
  return readDate(row.submissionTime) ?? NaN;
}

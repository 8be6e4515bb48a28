/** Many applications, read a few at a time, and put in order. */

import { causeOf } from '../../model/recording/reading';
import type { IRecording } from '../../model/recording/recording';
import type { IThresholds } from '../findings/thresholds';
import { formatDuration, plural } from '../format';
import { groupBy, sum } from '../statistics';
import { applicationRowOf, type IApplicationRow } from './application-row';

export interface IUnreadable {
  source: string;
  cause: string;
}

/** What came of reading one log. */
export type SurveyResult = { row: IApplicationRow } | { unreadable: IUnreadable };

export interface ISurvey {
  /** The worst first: by the time lost, and then by the core-hours. */
  applications: IApplicationRow[];
  /** Damaged logs come before the files that are no logs at all. */
  unreadable: IUnreadable[];
}

/** A survey that may still be under way. */
export interface ISurveyState extends ISurvey {
  /** How many logs have been read, and how many there are, once that is known. */
  done: number;
  total?: number;
  isReading: boolean;
  problems: string[];
}

/** It never fails: whatever is wrong with one log costs only that log's row. */
export async function resultOfReading(
  source: string,
  read: () => Promise<IRecording>,
  thresholds: IThresholds
): Promise<SurveyResult> {
  try {
    return { row: applicationRowOf(await read(), source, thresholds) };
  } catch (error) {
    const said = causeOf(error);
    return { unreadable: { source, cause: said.includes(source) ? said : `${source}: ${said}` } };
  }
}

/** Of an application's attempts, only the latest has a row, and of its copies the longest. */
export function surveyOf(results: readonly SurveyResult[]): ISurvey {
  const rows = results.flatMap(each => ('row' in each ? each.row : []));
  const latest = [...groupBy(rows, row => row.id || row.source).values()].flatMap(copies =>
    copies.sort((a, b) => b.startTime - a.startTime || b.durationMs - a.durationMs).slice(0, 1)
  );
  const rank = ({ cause }: IUnreadable): number => Number(cause.endsWith('not a Spark event log.'));
  return {
    applications: latest.sort(
      (a, b) => b.lostMs - a.lostMs || b.coreHours - a.coreHours || a.id.localeCompare(b.id)
    ),
    unreadable: results
      .flatMap(each => ('unreadable' in each ? each.unreadable : []))
      .sort((a, b) => rank(a) - rank(b) || a.source.localeCompare(b.source))
  };
}

/** Gives the items to the readers. Each reader takes its next item when it has done the last. */
export async function shareOut<T>(
  items: readonly T[],
  readers: readonly ((item: T) => Promise<void>)[]
): Promise<void> {
  const waiting = items.values();
  await Promise.all(
    readers.map(async read => {
      for (const item of waiting) {
        await read(item);
      }
    })
  );
}

export function describeTotals(rows: readonly IApplicationRow[]): string {
  const coreHours = formatCoreHours(sum(rows, row => row.coreHours));
  const lost = formatDuration(sum(rows, row => row.lostMs));
  return `${plural(rows.length, 'application')}, ${coreHours} core-hours, ${lost} lost`;
}

/** Why a row's figures may not be those of a whole, sound run. Empty if they are. */
export function stateOf({ failedJobs, isComplete, problems }: IApplicationRow): string {
  if (failedJobs) {
    return plural(failedJobs, 'failed job');
  }
  if (!isComplete) {
    return 'not ended';
  }
  return problems.length ? 'log incomplete' : '';
}

export function formatCoreHours(hours: number): string {
  const digits = hours < 1 ? 3 : hours < 100 ? 1 : 0;
  return hours.toLocaleString('en-US', {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits
  });
}

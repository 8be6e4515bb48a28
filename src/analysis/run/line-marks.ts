/** What the gutter of each cell shows. */

import type { ICodePlace } from '../../model/kernel/code';
import { FINDING_TITLES } from '../findings/kinds';
import type { IFinding } from '../findings/rule';
import type { IRunSummary } from './run-summary';
import { groupBy } from '../statistics';
import { placeInCell } from '../lines/line-now';

export interface ILineMark {
  place: ICodePlace;
  /** When the run began. If two runs give a line a time, the later one counts. */
  runStart: number;
  ms?: number;
  severity?: IFinding['severity'];
  /** The words of the finding or the failure. */
  note?: string;
  isWaiting?: boolean;
}

/** A shorter run leaves the editor alone, unless it has a finding. */
const MARKED_RUN_MS = 2000;
const WAITING_AFTER_MS = 1000;
const LEAST_LINE_MS = 100;

/** By the id of the cell that has the line, which is often not the cell that ran. */
export function marksByCell(summaries: readonly IRunSummary[]): Map<string, ILineMark[]> {
  return groupBy(summaries.flatMap(marksOf), mark => mark.place.cellId ?? '');
}

function marksOf(summary: IRunSummary): ILineMark[] {
  const { run, isActive, elapsedMs, lineTimes, findings, failure } = summary;
  const isTimed = !isActive && (elapsedMs >= MARKED_RUN_MS || findings.some(each => each.lostMs));
  const marks: (Omit<ILineMark, 'place' | 'runStart'> & { place?: ICodePlace })[] = [
    ...(isTimed ? lineTimes.filter(each => each.ms >= LEAST_LINE_MS) : []),
    ...findings.map(({ place, severity, kind, message }) => ({
      place,
      severity,
      note: `${FINDING_TITLES[kind]}. ${message}`
    })),
    { place: failure?.place, severity: 'error', note: failure?.cause },
    ...waitingPlacesOf(summary).map(place => ({ place, isWaiting: true }))
  ];
  return marks.flatMap(mark => {
    const place = placeInCell(mark.place);
    return place ? { ...mark, place, runStart: run.startedAt } : [];
  });
}

function waitingPlacesOf({ run, elapsedMs, isActive }: IRunSummary): (ICodePlace | undefined)[] {
  if (!isActive || run.endedAt !== undefined || elapsedMs < WAITING_AFTER_MS) {
    return [];
  }
  const [onlyAction, ...others] = run.code?.actions ?? [];
  // The kernel cannot sample a Livy statement. It can only be waiting on its one action.
  const isLivy = run.sessionUses.some(use => use.statements.length > 0);
  const place = isLivy
    ? others.length
      ? undefined
      : onlyAction?.place
    : run.sampledLines?.at(-1)?.place;
  return [place, place?.caller];
}

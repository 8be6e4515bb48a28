/** A time account for a person at a terminal. */

import { formatDuration, formatShare } from '../../../analysis/format';
import type { ITimeReport } from '../../../analysis/time/breakdown';
import {
  describeLargest,
  describeUses,
  MAX_LISTED_WORK,
  notableParts,
  PART_NAMES
} from '../../../analysis/time/sentence';
import type { ITimeAccount, TimePart } from '../../../model/time-account';
import { table } from '../../../analysis/text-table';
import { wrap } from './layout';

const BAR_WIDTH = 72;
const MARKS: Record<TimePart, string> = {
  startup: '^',
  python: 'p',
  planning: '=',
  waiting: '-',
  tasks: '#',
  commit: '+',
  transfer: '>',
  other: '.'
};

/** Bars with the same `scaleMs` can be compared. */
export function timeBar(time: ITimeAccount, scaleMs = time.totalMs): string {
  let [ms, bar] = [0, ''];
  for (const part of notableParts(time)) {
    ms += time.parts[part];
    bar = bar.padEnd(Math.round((BAR_WIDTH * ms) / scaleMs), MARKS[part]);
  }
  return `[${bar}]`;
}

export function labelOf(part: TimePart): string {
  return `${MARKS[part]} ${PART_NAMES[part]}`;
}

export function timeLines(report: ITimeReport): string[] {
  const { time, taskTime } = report;
  const row = (name: string, ms: number): string[] => [
    name,
    formatDuration(ms),
    formatShare(ms / time.totalMs),
    ''
  ];
  const works = taskTime.byWork
    .slice(0, MAX_LISTED_WORK)
    .map(({ work, ms }) => row(`    ${work}`, ms));
  const rows = notableParts(time).flatMap(part => [
    row(labelOf(part), time.parts[part]),
    ...(part === 'tasks' ? works : [])
  ]);
  return rows.length
    ? [
        ...wrap(`${describeLargest(report)}.`),
        timeBar(time),
        ...table(rows, true),
        ...wrap(describeUses(taskTime))
      ]
    : [];
}

/** A frame as plain text. Its first line serves by itself as a terminal's progress line. */

import type { IProgress } from '../../../analysis/run/progress';
import { formatTasks } from '../../../analysis/run/run-words';
import { describeParts } from '../../../analysis/time/sentence';
import type { IFrame } from './frame';
import type { INote } from './notes';

const BAR_WIDTH = 12;
const MARKS: Record<INote['severity'], string> = {
  info: 'Note',
  warning: 'Warning',
  error: 'Error'
};

export function asText({ lead, progress, figures, time, stages, notes, isLast }: IFrame): string {
  const headline = progress
    ? `${lead} ${bar(progress)} ${figures}`
    : [lead, figures].filter(Boolean).join(': ');
  return [
    `Spark ${headline}`.trim(),
    ...(time ? [`  Time: ${describeParts(time)}`] : []),
    ...(isLast ? [] : stages).map(
      row => `  ${row.title} (${row.origin}): ${formatTasks(row.progress)} tasks, ${row.time}`
    ),
    ...notes.flatMap(noteAsLines)
  ].join('\n');
}

export function noteAsLines({
  severity,
  title,
  place,
  message,
  advice,
  snippets = []
}: INote): string[] {
  const heading = [title && `${title}.`, place && `${place}:`].filter(Boolean);
  return [
    [`${MARKS[severity]}:`, ...heading, message].join(' '),
    ...(advice ? [`  ${advice}`] : []),
    ...snippets.flatMap(code => code.split('\n')).map(line => `    ${line}`)
  ];
}

function bar({ done, total }: IProgress): string {
  return `[${'#'.repeat(total && Math.floor((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, '.')}]`;
}

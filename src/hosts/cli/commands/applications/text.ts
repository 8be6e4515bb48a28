/** The table of applications and their trends, for a terminal. */

import {
  clipped,
  formatCount,
  formatDuration,
  formatShare,
  plural
} from '../../../../analysis/format';
import { highest } from '../../../../analysis/statistics';
import type { IApplicationRow } from '../../../../analysis/survey/application-row';
import {
  describeTotals,
  formatCoreHours,
  stateOf,
  type ISurvey
} from '../../../../analysis/survey/survey';
import { describeSlowdown, type ITrend } from '../../../../analysis/survey/trends';
import { table } from '../../../../analysis/text-table';
import { layOutSections, wrap } from '../../output/layout';
import type { IFoundLogs } from './logs';

const SHOWN = { rows: 30, trends: 5, unreadable: 10 };
const LONGEST_NAME = 28;
const WIDEST_CHART = 60;
const BARS = '▁▂▃▄▅▆▇█';
const CHARTED: [label: string, value: (run: IApplicationRow) => number][] = [
  ['All work', run => run.workMs],
  ['Median job', run => run.jobs.medianMs],
  ['Longest job', run => run.jobs.longestMs],
  ['Median stage', run => run.stages.medianMs],
  ['Longest stage', run => run.stages.longestMs]
];

export function surveyText(
  { name, home, problems }: IFoundLogs,
  { applications, unreadable }: ISurvey,
  trends: ITrend[],
  showsAll: boolean
): string {
  const first = <T>(items: T[], count: number): T[] => (showsAll ? items : items.slice(0, count));
  const rest = (items: unknown[], count: number, noun: string): string[] =>
    showsAll || items.length <= count
      ? []
      : [`And ${plural(items.length - count, `more ${noun}`)}, which --all prints.`];
  const heading = [
    'Application',
    'Started (UTC)',
    'Duration',
    'Core-hours',
    'Idle',
    'Time lost',
    'Top finding'
  ];
  const rows = first(applications, SHOWN.rows);
  const nameWidth = Math.min(
    highest(rows, row => row.name.length),
    LONGEST_NAME
  );
  return layOutSections(`${name}: ${describeTotals(applications)}`, [
    ['Problems with the input', problems.flatMap(each => wrap(each))],
    [
      'Applications',
      [
        ...table([heading, ...rows.map(row => cellsOf(row, nameWidth))], true),
        ...rest(applications, SHOWN.rows, 'application')
      ]
    ],
    [
      'Runs of the same name',
      [
        ...first(trends, SHOWN.trends).flatMap(trend => [
          ...linesOf(trend, home.kind !== 'archive'),
          ''
        ]),
        ...rest(trends, SHOWN.trends, 'name')
      ].filter((line, at, lines) => line || at < lines.length - 1)
    ],
    [
      'Not read',
      [
        ...first(unreadable, SHOWN.unreadable).map(each => each.cause),
        ...rest(unreadable, SHOWN.unreadable, 'file')
      ]
    ]
  ]);
}

function cellsOf(row: IApplicationRow, nameWidth: number): string[] {
  const state = stateOf(row);
  return [
    `${clipped(row.name, LONGEST_NAME).padEnd(nameWidth)}  ${row.id}`,
    timeOf(row).slice(0, 16),
    formatDuration(row.durationMs),
    formatCoreHours(row.coreHours),
    row.idleShare === undefined ? '' : formatShare(row.idleShare),
    row.lostMs ? formatDuration(row.lostMs) : '',
    `${row.topFinding?.title ?? ''} ${state && `(${state})`}`.trim()
  ];
}

/** A bar for each run. Of very many runs, those around the slowdown or else the latest are drawn. */
function linesOf({ name, runs, slowdown }: ITrend, hasPaths: boolean): string[] {
  const centre = slowdown ? runs.indexOf(slowdown.after) : runs.length;
  const from = Math.max(Math.min(centre - WIDEST_CHART / 2, runs.length - WIDEST_CHART), 0);
  const drawn = runs.slice(from, from + WIDEST_CHART);
  const days = [drawn[0], drawn.at(-1)].map(run => run && timeOf(run).slice(0, 10));
  const part = drawn.length < runs.length ? `${formatCount(drawn.length)} of ` : '';
  const charts = CHARTED.map(([label, value]) => {
    const top = highest(drawn, value);
    const bars = drawn.map(run => BARS[Math.round((value(run) / (top || 1)) * (BARS.length - 1))]);
    return [`  ${label}`, bars.join(''), `up to ${formatDuration(top)}`];
  });
  const mark = slowdown ? [['', '^'.padStart(centre - from + 1), '']] : [];
  const sources = slowdown && [slowdown.before, slowdown.after].map(run => quoted(run.source));
  return [
    `${name}: ${part}${plural(runs.length, 'run')}, ${[...new Set(days)].join(' to ')}`,
    ...table([...charts, ...mark], false),
    ...(slowdown
      ? wrap(describeSlowdown(slowdown, timeOf(slowdown.after).slice(0, 16))).map(
          line => `  ${line}`
        )
      : []),
    ...(sources && hasPaths ? [`  sparkwatch compare ${sources.join(' ')}`] : [])
  ];
}

function timeOf({ startTime }: IApplicationRow): string {
  return (new Date(startTime).toJSON() ?? '').replace('T', ' ');
}

/** For a POSIX shell. A path that begins with a dash would be taken for an option. */
function quoted(source: string): string {
  const text = source.replace(/^-/, './-');
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

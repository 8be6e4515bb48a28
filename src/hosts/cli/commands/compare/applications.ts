/** Two applications, side by side. */

import { summarize } from '../../../../analysis/application/application-summary';
import {
  compare,
  type IComparedApplication,
  type IComparison,
  type IStageFigures
} from '../../../../analysis/compare';
import type { IOutcome } from '../../../../analysis/compare/change';
import { DEFAULT_THRESHOLDS } from '../../../../analysis/findings/thresholds';
import { clipped, formatCount, formatDuration } from '../../../../analysis/format';
import { wholeScope } from '../../../../analysis/scope/scope';
import { withoutSecrets } from '../../../../analysis/secrets/recording';
import { notableParts } from '../../../../analysis/time/sentence';
import { TIME_PARTS } from '../../../../model/time-account';
import { withModel } from '../../../../sources/spark-rest/rows-to-model';
import { table } from '../../../../analysis/text-table';
import { layOutSections, wrap } from '../../output/layout';
import { readSource } from '../../input/source';
import { labelOf, timeBar } from '../../output/time-text';
import type { ICompared } from './regressions';

const MAX_ROWS = 15;
const LONGEST_VALUE = 40;

async function read(source: string): Promise<IComparedApplication> {
  const scope = wholeScope(withModel(withoutSecrets(await readSource(source, {}))));
  return { scope, summary: summarize(scope, DEFAULT_THRESHOLDS) };
}

export async function compareApplications(first: string, second: string): Promise<ICompared> {
  const [before, after] = [await read(first), await read(second)];
  const problems = [before, after].flatMap(({ summary }) =>
    summary.problems.map(each => `${summary.id}: ${each}`)
  );
  const result = compare(before, after);
  const outcomeOf = (side: 'before' | 'after'): IOutcome => ({
    ms: result.applications[side].ms,
    kinds: result.findings.filter(each => each[side] > 0).map(each => each.kind)
  });
  return {
    result: { ...result, problems },
    text: describe(result, problems),
    outcomes: [
      {
        label: 'The application',
        before: outcomeOf('before'),
        after: outcomeOf('after'),
        areTimesComparable: true
      }
    ]
  };
}

function describe(result: IComparison, problems: string[]): string {
  const { applications, change, settings, stages, plans, findings } = result;
  const short = (value = 'unset'): string => clipped(value, LONGEST_VALUE);
  const both = (pair: (typeof stages)[number], show: (stage: IStageFigures) => string): string =>
    [pair.before, pair.after].map(stage => (stage ? show(stage) : '-')).join(' → ');
  const listed = (heading: string[], rows: string[][], hasFigures = false): string[] => [
    ...(rows.length ? table([heading, ...rows.slice(0, MAX_ROWS)], hasFigures) : []),
    ...(rows.length > MAX_ROWS
      ? [`And ${formatCount(rows.length - MAX_ROWS)} more, which --json lists.`]
      : [])
  ];
  const title = Object.values(applications).map(({ name, id }) => `${name} (${id})`);
  return layOutSections(title.join(' → '), [
    ['Problems with the input', problems.flatMap(each => wrap(each))],
    ['Change', wrap(`${change}.`)],
    ['Where the time went', describeTimes(result)],
    [
      'Settings',
      listed(
        ['Name', 'Before', 'After'],
        settings.map(({ key, from, to }) => [key, short(from), short(to)])
      )
    ],
    [
      'Findings',
      listed(
        ['Kind', 'Before', 'After'],
        findings.map(each => [each.kind, `${each.before}`, `${each.after}`])
      )
    ],
    [
      'Plans',
      listed(
        ['Query', 'Gone', 'New'],
        plans.map(each => [each.sqlIds.join(' → '), each.removed.join(', '), each.added.join(', ')])
      )
    ],
    [
      'Stages, the largest difference first',
      listed(
        ['Stage', 'Time', 'Tasks', 'Name'],
        stages.map(pair => [
          both(pair, each => each.stage),
          both(pair, each => formatDuration(each.ms)),
          both(pair, each => formatCount(each.tasks)),
          short(pair.name.replace(/\s+/g, ' '))
        ]),
        true
      )
    ]
  ]);
}

function describeTimes({ applications: { before, after } }: IComparison): string[] {
  const times = [before.time, after.time];
  const scaleMs = Math.max(before.time.totalMs, after.time.totalMs, 1);
  const rows = TIME_PARTS.filter(part => times.some(time => notableParts(time).includes(part))).map(
    part => [labelOf(part), ...times.map(time => formatDuration(time.parts[part])), '']
  );
  return [
    `Before ${timeBar(before.time, scaleMs)}`,
    `After  ${timeBar(after.time, scaleMs)}`,
    ...table([['Part', 'Before', 'After', ''], ...rows], true)
  ];
}

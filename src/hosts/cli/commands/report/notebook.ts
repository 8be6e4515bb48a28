/** The report on a notebook's saved summaries, in each of its forms. */

import {
  describeFinding,
  escaped,
  list,
  table as markdownTable
} from '../../../../analysis/application/markdown';
import { FINDING_TITLES } from '../../../../analysis/findings/kinds';
import { clipped, formatCount, formatDuration, plural } from '../../../../analysis/format';
import {
  type ISavedNotebook,
  labelOfCell,
  labelOfLine,
  type SparkCell,
  sparkCellsOf
} from '../../../../analysis/notebooks/saved-notebook';
import { sum } from '../../../../analysis/statistics';
import { table } from '../../../../analysis/text-table';
import { addAccounts } from '../../../../analysis/time/account';
import { describeParts } from '../../../../analysis/time/sentence';
import type { ISource } from '../../../../model/kernel/code';
import { layOutSections, wrap } from '../../output/layout';
import { findingLines } from './text';

const FORMAT = 1;
const COLUMNS = ['Cell', 'Time', 'Jobs', 'Tasks', 'Outcome'];
const LONGEST_OUTCOME = 60;

export function withoutKinds(notebook: ISavedNotebook, muted: readonly string[]): ISavedNotebook {
  const cells = notebook.cells.map(({ run, ...cell }) => ({
    ...cell,
    run: run && {
      ...run,
      findings: run.findings.filter(each => !muted.includes(each.kind)),
      moreKinds: run.moreKinds?.filter(kind => !muted.includes(kind))
    }
  }));
  return { ...notebook, cells };
}

export function notebookJson(notebook: ISavedNotebook): string {
  const cells = sparkCellsOf(notebook);
  const report = {
    format: FORMAT,
    notebook: notebook.name,
    findings: cells.flatMap(({ id, position, run }) =>
      run.findings.map(finding => ({ ...finding, cellId: id, position }))
    ),
    time: addAccounts(cells.flatMap(({ run }) => run.time ?? [])),
    problems: notebook.problems,
    cells: cells.map(({ id, position, executionCount, run }) => ({
      cellId: id,
      position,
      executionCount,
      summary: run
    }))
  };
  return `${JSON.stringify(report)}\n`;
}

export function notebookText(notebook: ISavedNotebook): string {
  const cells = sparkCellsOf(notebook);
  const labelOf = (source: ISource): string => labelOfLine(notebook, source);
  const findings = cells.flatMap(cell => {
    const lines = [
      ...cell.run.findings.flatMap(each => findingLines(each, labelOf)),
      ...moreKindsOf(cell)
    ];
    return lines.length ? [labelOfCell(cell), ...lines.map(line => `  ${line}`)] : [];
  });
  return layOutSections(`${notebook.name}: ${totalOf(cells)}`, [
    ['Problems with the input', notebook.problems.flatMap(each => wrap(each))],
    ['Findings', findings.length ? findings : ['None.']],
    ['Failed cells', failuresOf(cells).flatMap(each => wrap(each))],
    ['Where the time went', wrap(timeOf(cells))],
    ['Spark cells', table([COLUMNS, ...cells.map(rowOf)], true)]
  ]);
}

export function notebookMarkdown(notebook: ISavedNotebook): string {
  const cells = sparkCellsOf(notebook);
  const labelOf = (source: ISource): string => labelOfLine(notebook, source);
  const findings = cells.flatMap(cell => {
    const lines = [
      ...cell.run.findings.map(each => describeFinding(each, labelOf)),
      list(moreKindsOf(cell))
    ];
    return lines.some(Boolean)
      ? [`### ${escaped(labelOfCell(cell))}`, lines.join('\n').trim()]
      : [];
  });
  const section = (title: string, items: string[]): string[] =>
    items.length ? [`## ${title}`, list(items)] : [];
  const blocks = [
    `# ${escaped(notebook.name)}`,
    escaped(`${totalOf(cells)}. ${timeOf(cells)}`.trim()),
    ...section('Problems with the input', notebook.problems),
    '## Findings',
    ...(findings.length ? findings : ['None.']),
    ...section('Failed cells', failuresOf(cells)),
    '## Spark cells',
    markdownTable(COLUMNS, cells.map(rowOf))
  ];
  return `${blocks.join('\n\n')}\n`;
}

function totalOf(cells: readonly SparkCell[]): string {
  return `${plural(cells.length, 'Spark cell')}, ${formatDuration(sum(cells, cell => cell.run.ms))}`;
}

/** Empty for summaries that are too old to have a time account. */
function timeOf(cells: readonly SparkCell[]): string {
  const parts = describeParts(addAccounts(cells.flatMap(({ run }) => run.time ?? [])));
  return parts && `In all: ${parts}.`;
}

function moreKindsOf({ run: { moreKinds = [] } }: SparkCell): string[] {
  return moreKinds.length
    ? [`Also found: ${moreKinds.map(kind => FINDING_TITLES[kind]).join(', ')}.`]
    : [];
}

function failuresOf(cells: readonly SparkCell[]): string[] {
  return cells.flatMap(cell =>
    cell.run.failure ? `${labelOfCell(cell)}: ${cell.run.failure}` : []
  );
}

function rowOf(cell: SparkCell): string[] {
  const { state, ms, jobs, tasks, largest } = cell.run;
  const outcome = [state, largest && clipped(largest, LONGEST_OUTCOME)].filter(Boolean).join(', ');
  return [labelOfCell(cell), formatDuration(ms), formatCount(jobs), formatCount(tasks), outcome];
}

/** A run or an application as Markdown, for a colleague or an assistant. Its summary is masked already. */

import { type ISource, labelInFile } from '../../model/kernel/code';
import { FINDING_TITLES } from '../findings/kinds';
import type { IFinding } from '../findings/rule';
import { formatCount, formatDuration, formatShare } from '../format';
import { describeFlow, type IPlanOutline, notableStepsOf } from '../inspection/plan-outline';
import {
  describeLargest,
  describeUses,
  MAX_LISTED_WORK,
  notableParts,
  PART_NAMES
} from '../time/sentence';
import type { IApplicationSummary } from './application-summary';

/** Gives the words for a line, such as "line 2". */
export type LineLabel = (source: ISource) => string;

const MAX_FINDINGS = 10;
const LONGEST_PLAN = 8000;

export function markdownOf(summary: IApplicationSummary, labelOf: LineLabel = labelInFile): string {
  const { name, id, facts, problems, findings, failures, plans } = summary;
  const more = findings.length - MAX_FINDINGS;
  const blocks = [
    `# ${escaped(name || id)}`,
    list([['Application', id], ...facts].map(([term, value]) => `${term}: ${value}`)),
    ...(problems.length ? ['## Problems with the input', list(problems)] : []),
    '## Where the time went',
    ...accountOf(summary),
    '## Findings',
    findings
      .slice(0, MAX_FINDINGS)
      .map(each => describeFinding(each, labelOf))
      .join('\n') || 'None.',
    more > 0 ? `And ${formatCount(more)} that cost less.` : '',
    ...(failures.length ? ['## Failures', list(failures)] : []),
    ...plans.flatMap((plan, place) => planOf(plan, labelOf, place === 0))
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}

function accountOf(summary: IApplicationSummary): string[] {
  const { time, taskTime } = summary;
  const row = (part: string, ms: number): string[] => [
    part,
    formatDuration(ms),
    formatShare(ms / time.totalMs)
  ];
  const works = taskTime.byWork
    .slice(0, MAX_LISTED_WORK)
    .map(({ work, ms }) => row(`tasks: ${work}`, ms));
  const rows = notableParts(time).flatMap(part => [
    row(PART_NAMES[part], time.parts[part]),
    ...(part === 'tasks' ? works : [])
  ]);
  return rows.length
    ? [
        escaped(`${describeLargest(summary)}.`),
        table(['Part', 'Time', 'Share'], rows),
        describeUses(taskTime)
      ]
    : ['No time was recorded.'];
}

export function describeFinding(
  { kind, severity, message, advice, source, isActionLine }: IFinding,
  labelOf: LineLabel
): string {
  const line = source ? `, ${labelOf(source)}${isActionLine ? ', the action' : ''}` : '';
  return `- **${FINDING_TITLES[kind]}** ${escaped(`(${severity}${line}). ${message} ${advice}`.trim())}`;
}

function planOf(plan: IPlanOutline, labelOf: LineLabel, withText: boolean): string[] {
  const steps = notableStepsOf(plan);
  const hasLines = steps.some(step => step.place);
  const rows = steps.map(step => [
    step.title,
    step.name,
    describeFlow(step),
    formatShare(step.share),
    ...(hasLines ? [step.place ? labelOf(step.place) : ''] : [])
  ]);
  const time = formatDuration(plan.ms) + (plan.isRunning ? ' so far' : '');
  return [
    `## Query ${plan.sqlId}: ${escaped(plan.title)} (${time})`,
    table(
      ['Step', 'Operator', 'Rows', "Share of the tasks' time", ...(hasLines ? ['Line'] : [])],
      rows
    ),
    withText && plan.text ? fenced(plan.text.trim()) : ''
  ];
}

export function list(items: readonly string[]): string {
  return items.map(item => `- ${escaped(item)}`).join('\n');
}

export function table(heading: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.join(' | ')} |`;
  return [heading, heading.map(() => '---'), ...rows.map(row => row.map(escaped))]
    .map(line)
    .join('\n');
}

function fenced(whole: string): string {
  const text = whole.length > LONGEST_PLAN ? `${whole.slice(0, LONGEST_PLAN)}\n…` : whole;
  const fence = '`'.repeat(Math.max(2, ...(text.match(/`+/g) ?? []).map(each => each.length)) + 1);
  return `${fence}text\n${text.replace(/[^\P{Cc}\n]/gu, ' ')}\n${fence}`;
}

/** Names and messages are the user's text. An underscore within a word needs no escape. */
export function escaped(text: string): string {
  return text
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .replace(/[\\`*[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])/g, '\\$&');
}

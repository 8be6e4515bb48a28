/**
 * A frame as plain HTML.
 *
 * An untrusted notebook keeps inline styles and `<details>`, but no style sheet or
 * SVG. Text takes the colour of its surroundings, and every other colour shows on both light and
 * dark. There is no table, since each front end restyles tables in its own way.
 */

import { escapeHtml, formatDuration } from '../../../analysis/format';
import type { IProgress } from '../../../analysis/run/progress';
import { formatTasks } from '../../../analysis/run/run-words';
import { notableParts, PART_NAMES } from '../../../analysis/time/sentence';
import type { ITimeAccount, TimePart } from '../../../model/time-account';
import type { IFrame, IStageRow } from './frame';
import type { INote } from './notes';

const [BLUE, GREEN, ORANGE, RED, GREY] = ['#4c88c8', '#34924a', '#f08000', '#dc3c32', '#9e9e9e'];
/** As in style/views/charts.css. */
const PART_COLORS: Record<TimePart, string> = {
  startup: '#9d755d',
  python: '#54a24b',
  planning: '#b279a2',
  waiting: '#d4af1f',
  tasks: BLUE,
  commit: '#e45756',
  transfer: '#f58518',
  other: GREY
};
const STATE_MARKS: Record<IFrame['state'], [sign: string, color: string]> = {
  waiting: ['○', GREY],
  running: ['●', BLUE],
  succeeded: ['✓', GREEN],
  failed: ['✕', RED],
  cancelled: ['■', GREY]
};
const NOTE_COLORS: Record<INote['severity'], string> = { info: BLUE, warning: ORANGE, error: RED };
const QUIET = 'opacity:0.8';
const COLUMN = 'display:inline-block;vertical-align:top';

export function asHtml(frame: IFrame): string {
  const { state, isLast, time, stages, moreStages, notes } = frame;
  const details = [
    ...stages.map(stageRow),
    moreStages ? element('div', QUIET, `And ${moreStages}.`) : ''
  ].join('');
  const timeBar = time ? timeAccount(time) : '';
  // Each update would close an open `<details>`, so only the last frame folds.
  const top =
    isLast && details
      ? folded(headline(frame), details) + timeBar
      : element('div', '', headline(frame)) + details + timeBar;
  return framed(top + notes.map(noteAsHtml).join(''), `data-state="${state}"`);
}

/** The extension hides this class where it shows the run itself. The others keep MathJax out. */
export function framed(content: string, attributes = ''): string {
  const classes = 'sparkwatch-output tex2jax_ignore mathjax_ignore';
  const style = 'font-size:13px;line-height:1.5;max-width:900px;text-align:left';
  return element('div', style, content, `class="${classes}" ${attributes}`);
}

export function folded(heading: string, content: string): string {
  return `<details>${element('summary', 'display:list-item;cursor:pointer', heading)}${content}</details>`;
}

export function noteAsHtml(note: INote): string {
  const { severity, kind, line, title, place, message, advice, snippets = [] } = note;
  const heading = [title && `<b>${title}.</b> `, place && `<b>${escapeHtml(place)}:</b> `];
  const code =
    'margin:4px 0;padding:4px 8px;white-space:pre-wrap;color:inherit;background-color:rgba(128,128,128,0.15)';
  return element(
    'div',
    `margin:6px 0;padding-left:8px;border-left:3px solid ${NOTE_COLORS[severity]}`,
    element('div', '', heading.filter(Boolean).join('') + escapeHtml(message)) +
      (advice ? element('div', QUIET, escapeHtml(advice)) : '') +
      snippets.map(snippet => element('pre', code, escapeHtml(snippet))).join(''),
    [`data-severity="${severity}"`, kind && `data-finding="${kind}"`, line && `data-line="${line}"`]
      .filter(Boolean)
      .join(' ')
  );
}

function headline({ state, lead, progress, figures, uiUrl }: IFrame): string {
  const [sign, color] = STATE_MARKS[state];
  return [
    `<b>Spark</b> ${element('span', `color:${color}`, sign)} ${lead}`,
    progress && progressBar(progress, 160),
    figures && element('span', progress ? '' : QUIET, escapeHtml(figures)),
    uiUrl && `<a href="${escapeHtml(uiUrl)}" target="_blank" rel="noopener noreferrer">Spark UI</a>`
  ]
    .filter(Boolean)
    .join(' &nbsp; ');
}

/** Not `<progress>`, whose track stays white in some dark themes, where it then looks full. */
function progressBar({ done, total }: IProgress, pixels: number): string {
  const bar = 'height:8px;border-radius:4px';
  const width = Math.round((100 * done) / (total || 1));
  return element(
    'span',
    `${bar};display:inline-block;width:${pixels}px;background-color:rgba(128,128,128,0.3)`,
    element('span', `${bar};display:block;width:${width}%;background-color:${BLUE}`, ''),
    `role="progressbar" aria-label="Tasks" aria-valuenow="${done}" aria-valuemax="${total}"`
  );
}

function timeAccount(time: ITimeAccount): string {
  const parts = notableParts(time);
  const block = (part: TimePart, width: string, pixels: number): string =>
    element(
      'span',
      `display:inline-block;width:${width};height:${pixels}px;background-color:${PART_COLORS[part]}`,
      ''
    );
  const share = (part: TimePart): number =>
    Math.floor((1000 * time.parts[part]) / time.totalMs) / 10;
  const legend = parts.map(
    part => `${block(part, '8px', 8)} ${PART_NAMES[part]} ${formatDuration(time.parts[part])}`
  );
  return (
    element(
      'div',
      'margin-top:4px;line-height:0;white-space:nowrap',
      parts.map(part => block(part, `${share(part)}%`, 4)).join('')
    ) + element('div', 'margin:2px 0 4px;font-size:12px', ['Time:', ...legend].join(' &nbsp; '))
  );
}

function stageRow({ title, origin, progress, time }: IStageRow): string {
  const name = `${escapeHtml(title)} ${element('span', QUIET, escapeHtml(`(${origin})`))}`;
  return element(
    'div',
    '',
    element('span', `${COLUMN};width:58%`, name) +
      element(
        'span',
        `${COLUMN};width:30%`,
        `${progressBar(progress, 80)} ${formatTasks(progress)}`
      ) +
      element('span', `${COLUMN};width:12%;text-align:right`, time)
  );
}

function element(tag: string, style: string, content: string, attributes = ''): string {
  const opening = [tag, attributes.trim(), style && `style="${style}"`].filter(Boolean).join(' ');
  return `<${opening}>${content}</${tag}>`;
}

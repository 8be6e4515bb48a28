/**
 * The summary of a run that is saved in the notebook, as an output of its cell. docs/runs.md has
 * the format. Anyone can edit a notebook, so a summary is checked when it is read, and holds no
 * links.
 */

import { asList, asNumber, asObject, asObjects, asText } from '../../model/values/json';
import { type ISource, sourceOf } from '../../model/kernel/code';
import { type ITimeAccount, partsFrom, TIME_PARTS } from '../../model/time-account';
import { FINDING_TITLES, type FindingKind, isFindingKind } from '../findings/kinds';
import { rankByKind } from '../findings/ranking';
import { type IFinding, SEVERITIES } from '../findings/rule';
import { escapeHtml, formatDuration, plural } from '../format';
import { maskText } from '../secrets/mask';
import type { IRunSummary } from '../run/run-summary';
import { sum } from '../statistics';
import { describeLargest, describeParts, SLOW_RUN_MS } from '../time/sentence';

export const RUN_MIME_TYPE = 'application/vnd.sparkwatch.run+json';
const FORMAT = 1;
const STATES = ['succeeded', 'failed', 'cancelled'] as const;
/**
 * These limits keep a summary under 50 KB, even though it is saved in three forms (JSON, HTML and
 * text) and a character can take six bytes.
 */
const MAX_FINDINGS = 3;
const LONGEST_TEXT = 300;

export interface ISavedRun {
  format: typeof FORMAT;
  runId: string;
  state: (typeof STATES)[number];
  endedAt: number;
  ms: number;
  jobs: number;
  tasks: number;
  failure?: string;
  failureSource?: ISource;
  /** How this run differs from the cell's previous run. */
  change?: string;
  /** Missing in summaries that earlier releases saved. */
  time?: ITimeAccount;
  /** For a slow run, such as "31 of 38 s in the join on product". */
  largest?: string;
  /** Why Spark could not be read, so that the figures and findings may be incomplete. */
  problem?: string;
  /** The kinds of finding for which `findings` has no room. */
  moreKinds?: FindingKind[];
  /** The worst finding of each of the most important kinds. */
  findings: Pick<
    IFinding,
    'kind' | 'severity' | 'message' | 'advice' | 'lostMs' | 'source' | 'isActionLine'
  >[];
}

export function savedRunOf(summary: IRunSummary, change: string | undefined): ISavedRun {
  const { run, state, elapsedMs, jobIds, progress, failure, findings, time, problem } = summary;
  const cause = failure?.cause ?? (problem?.log === undefined ? undefined : problem.cause);
  const worst = rankByKind(findings).flatMap(group => group.slice(0, 1));
  const moreKinds = worst.slice(MAX_FINDINGS).map(each => each.kind);
  return {
    format: FORMAT,
    runId: run.id.slice(0, 100),
    state: STATES.find(each => each === state) ?? 'cancelled',
    endedAt: Math.round(run.startedAt + elapsedMs),
    ms: Math.round(elapsedMs),
    jobs: jobIds.length,
    tasks: progress.done,
    ...(cause && { failure: short(cause) }),
    ...(failure?.place && { failureSource: readSource(failure.place) }),
    ...(change && { change: short(change) }),
    time,
    ...(elapsedMs >= SLOW_RUN_MS && { largest: short(describeLargest(summary), LONGEST_TEXT / 3) }),
    ...(problem && problem.log === undefined && { problem: short(problem.cause) }),
    ...(moreKinds.length > 0 && { moreKinds }),
    findings: worst
      .slice(0, MAX_FINDINGS)
      .map(({ kind, severity, message, advice, lostMs, source, isActionLine }) => ({
        kind,
        severity,
        message: short(message),
        advice: short(advice),
        ...(lostMs !== undefined && { lostMs }),
        ...(source && { source: readSource(source) }),
        ...(isActionLine && { isActionLine })
      }))
  };
}

/** Checks a saved summary, and returns it or the reason why it cannot be shown. */
export function readSavedRun(value: unknown): ISavedRun | { fault: string } {
  const json = asObject(value);
  if ((asNumber(json.format) ?? 0) > FORMAT) {
    return { fault: "A newer Sparkwatch saved this run's summary. Upgrade to see it." };
  }
  const state = STATES.find(each => each === json.state);
  const [endedAt = -1, ms = -1, jobs = -1, tasks = -1] = [
    json.endedAt,
    json.ms,
    json.jobs,
    json.tasks
  ].map(asNumber);
  if (json.format !== FORMAT || !state || Math.min(endedAt, ms, jobs, tasks) < 0) {
    return { fault: "This run's saved summary is damaged. Run the cell for a new one." };
  }
  const text = (field: unknown): string | undefined => asText(field)?.slice(0, 2 * LONGEST_TEXT);
  const findings = asObjects(json.findings)
    .slice(0, 20)
    .flatMap(({ kind, severity, message, advice, lostMs, source, isActionLine }) =>
      isFindingKind(kind)
        ? {
            kind,
            severity: SEVERITIES.find(each => each === severity) ?? 'info',
            message: text(message) ?? '',
            advice: text(advice) ?? '',
            lostMs: asNumber(lostMs),
            source: readSource(source),
            isActionLine: isActionLine === true || undefined
          }
        : []
    );
  const words = {
    runId: text(json.runId) ?? '',
    failure: text(json.failure),
    change: text(json.change),
    largest: text(json.largest),
    problem: text(json.problem)
  };
  return {
    format: FORMAT,
    state,
    endedAt,
    ms,
    jobs,
    tasks,
    findings,
    moreKinds: json.moreKinds ? asList(json.moreKinds).filter(isFindingKind) : undefined,
    failureSource: readSource(json.failureSource),
    time: readTime(json.time),
    ...words
  };
}

function readSource(value: unknown): ISource | undefined {
  const json = asObject(value);
  const line = asNumber(json.line) ?? 0;
  const [cellId, file] = [json.cellId, json.file].map(each => asText(each)?.slice(0, LONGEST_TEXT));
  return Number.isInteger(line) && line > 0 && (cellId || file)
    ? sourceOf({ line, cellId, file })
    : undefined;
}

/** Undefined if the time account is missing, or if its parts do not add up to its total. */
function readTime(value: unknown): ITimeAccount | undefined {
  const { totalMs, parts: given } = asObject(value);
  const parts = partsFrom(part => Math.max(asNumber(asObject(given)[part]) ?? 0, 0));
  const whole = sum(TIME_PARTS, part => parts[part]);
  return whole === totalMs ? { totalMs: whole, parts } : undefined;
}

/**
 * The output to save: the summary, with HTML and text forms for nbconvert and for a Jupyter without
 * Sparkwatch.
 */
export function mimeBundleOf(stored: ISavedRun): Record<string, ISavedRun | string> {
  const { state, ms, jobs, tasks, failure, change, findings, time, largest } = stored;
  const lines = [
    `Spark ${state} in ${formatDuration(ms)}: ${plural(jobs, 'job')}, ${plural(tasks, 'task')}`,
    ...(time && largest ? [`${largest} (${describeParts(time)})`] : []),
    ...(change ? [change] : []),
    ...(failure ? [failure] : []),
    ...findings.map(({ kind, message, advice }) => `${FINDING_TITLES[kind]}. ${message} ${advice}`)
  ];
  const style = 'border-left:3px solid #888;padding-left:8px;font-size:90%';
  return {
    [RUN_MIME_TYPE]: stored,
    'text/html': `<div style="${style}">${lines.map(line => `<div>${escapeHtml(line)}</div>`).join('')}</div>`,
    'text/plain': lines.join('\n')
  };
}

/** A text on one line, masked, and cut to a length. */
export function short(text: string, longest = LONGEST_TEXT): string {
  const plain = maskText(text).replace(/\p{Cc}+/gu, ' ');
  return plain.length > longest ? `${plain.slice(0, longest)}…`.replace(/\p{Cs}/gu, '') : plain;
}

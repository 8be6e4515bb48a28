/** A run's findings, failure and problems as notes. With no buttons, each remedy is text to copy. */

import { FINDING_TITLES } from '../../../analysis/findings/kinds';
import { rankByKind } from '../../../analysis/findings/ranking';
import type { IFinding, ISettingChange } from '../../../analysis/findings/rule';
import type { IRunSummary } from '../../../analysis/run/run-summary';
import { describeExpiry, notesOf } from '../../../analysis/run/run-words';
import { short } from '../../../analysis/saved-runs/saved-run';
import { asCode, canChangeAtOnce } from '../../../analysis/findings/change-code';
import type { ISource } from '../../../model/kernel/code';
import type { ISessionFacts } from '../../../model/kernel/session';
import type { IProblem } from '../../../model/problems';
import type { CellNames } from '../../../analysis/lines/cell-names';
import type { IAudience } from '../messages';

export interface INote {
  severity: IFinding['severity'];
  kind?: IFinding['kind'];
  /** The number of the line that `place` names. */
  line?: number;
  title?: string;
  place?: string;
  message: string;
  advice?: string;
  /** Each is to be run by itself. */
  snippets?: string[];
}

export interface INoteContext {
  audience: Pick<IAudience, 'place' | 'file'>;
  names: CellNames;
  /** How the run differs from the cell's run before it. */
  change?: string;
}

/** Where findings are shown, and the session whose settings their remedies change. */
export interface IFindingContext extends INoteContext {
  cellId: string | undefined;
  facts: ISessionFacts | undefined;
}

/** A person acts on the few costliest kinds of finding. The others are only named. */
const KINDS_SHOWN = 3;
/** Long enough for any remedy. With it, a frame stays under 50 KB. */
const LONGEST_TEXT = 700;

export function notesOfRun(summary: IRunSummary, given: INoteContext): INote[] {
  const { run, parts, failure, expiresInMs } = summary;
  const context = { ...given, cellId: run.cellId, facts: parts.at(-1)?.session.facts };
  const { problem, fatal, failureRemark, otherFindings } = notesOf(summary);
  const notes: INote[] = [];
  if (problem) {
    notes.push(noteOfProblem(problem, context));
  }
  if (expiresInMs !== undefined) {
    const [message, advice] = describeExpiry(Math.ceil(expiresInMs / 60_000));
    notes.push({ severity: 'warning', message, advice });
  }
  if (context.change) {
    notes.push({ severity: 'info', title: 'Since the last run', message: `${context.change}.` });
  }
  if (failure) {
    notes.push({
      severity: 'error',
      kind: fatal?.kind,
      ...placeOf(failure.place, failure.isActionLine, context),
      message: failure.cause,
      advice: failureRemark?.trim(),
      snippets: snippetsFor(fatal?.changes, context)
    });
  }
  return [...notes.map(cleaned), ...notesOfFindings(otherFindings, context)];
}

export function notesOfFindings(findings: readonly IFinding[], context: IFindingContext): INote[] {
  const worst = rankByKind(findings).flatMap(group => group.slice(0, 1));
  const notes = worst.slice(0, KINDS_SHOWN).map((finding): INote => ({
    severity: finding.severity,
    kind: finding.kind,
    title: FINDING_TITLES[finding.kind],
    ...placeOf(finding.source, finding.isActionLine, context),
    message: finding.message,
    advice: finding.advice,
    snippets: snippetsFor(finding.changes, context)
  }));
  const others = worst.slice(KINDS_SHOWN).map(each => FINDING_TITLES[each.kind]);
  if (others.length) {
    notes.push({ severity: 'info', title: 'Also found', message: `${others.join(', ')}.` });
  }
  return notes.map(cleaned);
}

function noteOfProblem({ kind, cause, remedy, log }: IProblem, context: IFindingContext): INote {
  const canStart = kind !== 'session-not-started' || context.facts?.livy;
  const startsAgain = log !== undefined && canStart && context.audience.place !== 'script';
  return {
    severity: kind === 'ui-out-of-reach' ? 'info' : 'warning',
    message: cause,
    advice: remedy,
    snippets: startsAgain ? [`%sparkwatch ${kind === 'session-no-room' ? 'stop' : 'start'}`] : []
  };
}

function placeOf(
  source: ISource | undefined,
  isActionLine: boolean | undefined,
  { names, cellId, audience: { file } }: IFindingContext
): Pick<INote, 'line' | 'place'> {
  const label =
    source && names.ofLine(source, { cellId, file }) + (isActionLine ? ', the action' : '');
  return { line: source?.line, place: label?.replace(/^line /, 'Line ') };
}

/** The advice has named the settings. This is the code that sets them. */
function snippetsFor(
  changes: readonly ISettingChange[] = [],
  { audience: { place }, facts }: IFindingContext
): string[] {
  const atOnce = changes.filter(canChangeAtOnce).map(asCode);
  const others = changes.filter(change => !canChangeAtOnce(change) && change.to !== undefined);
  const magic = facts?.kind === 'livy' && place === 'notebook' ? ['%%spark'] : [];
  const conf = Object.fromEntries(others.map(({ key, to }) => [key, to]));
  // A client of Spark Connect cannot size its server, and a script has no magics.
  const canConfigure = others.length > 0 && place !== 'script' && facts?.kind !== 'connect';
  return [
    ...(atOnce.length ? [[...magic, ...atOnce].join('\n')] : []),
    ...(canConfigure ? [`%%configure -f\n${JSON.stringify({ conf })}`] : [])
  ];
}

function cleaned({ place, message, advice, ...note }: INote): INote {
  const clean = (text: string): string => short(text, LONGEST_TEXT);
  return {
    ...note,
    place: place && short(place),
    message: clean(message),
    advice: advice && clean(advice)
  };
}

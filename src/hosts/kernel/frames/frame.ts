/** What one frame of a run says. `html.ts` and `text.ts` lay it out. */

import { formatDuration, plural } from '../../../analysis/format';
import { titleOfStage } from '../../../analysis/plan/titles';
import type { IProgress, IStageProgress } from '../../../analysis/run/progress';
import type { IPartSummary, IRunSummary } from '../../../analysis/run/run-summary';
import {
  describeCores,
  formatElapsed,
  formatTasks,
  remarkOn
} from '../../../analysis/run/run-words';
import { short } from '../../../analysis/saved-runs/saved-run';
import { describeLargest, SLOW_RUN_MS } from '../../../analysis/time/sentence';
import type { ITimeAccount } from '../../../model/time-account';
import { type INote, type INoteContext, notesOfRun } from './notes';

export interface IFrame {
  state: IRunSummary['state'];
  isLast: boolean;
  /** Such as "running" and "0:12", which come before the progress bar. */
  lead: string;
  /** Undefined in the last frame. */
  progress?: IProgress;
  /** What follows on the same line. */
  figures: string;
  /** Undefined for a run that is too short for anyone to ask where its time went. */
  time?: ITimeAccount;
  stages: IStageRow[];
  /** The stages for which there is no room, in words. */
  moreStages?: string;
  notes: INote[];
  uiUrl?: string;
}

export interface IStageRow {
  title: string;
  /** Its id and its line. */
  origin: string;
  progress: IProgress;
  time: string;
}

/** The stages of a shorter run would only flash up and go. */
export const STAGES_AFTER_MS = 2000;
const MAX_STAGES = 6;
const LONGEST_TITLE = 100;

export function frameOf(summary: IRunSummary, context: INoteContext): IFrame {
  const { state, isActive, isCancelling, elapsedMs, livyProgress, progress } = summary;
  const isLong = elapsedMs >= STAGES_AFTER_MS;
  const stages = isLong ? rankedStages(summary) : [];
  const left = stages.length - MAX_STAGES;
  return {
    state,
    isLast: !isActive,
    lead: isActive
      ? `${isCancelling ? 'cancelling' : state} ${formatElapsed(summary)}`
      : `${state} ${state === 'succeeded' ? 'in' : 'after'} ${formatDuration(elapsedMs)}`,
    progress: isActive ? (livyProgress ?? progress) : undefined,
    figures: short(
      (isActive ? liveFigures(summary) : lastFigures(summary)).filter(Boolean).join(' · ')
    ),
    time: elapsedMs >= (isActive ? STAGES_AFTER_MS : SLOW_RUN_MS) ? summary.time : undefined,
    stages: stages.slice(0, MAX_STAGES).map(stage => rowOf(stage, summary, context)),
    moreStages: left > 0 ? plural(left, isActive ? 'other stage' : 'shorter stage') : undefined,
    notes: notesOfRun(summary, context),
    // A saved summary holds no address.
    uiUrl: isActive ? summary.uiUrl : undefined
  };
}

function liveFigures(summary: IRunSummary): (string | false | undefined)[] {
  const { livyProgress, progress } = summary;
  return [
    livyProgress && `${livyProgress.done}%`,
    progress.total > 0 && `${formatTasks(progress)} tasks`,
    describeCores(summary),
    remarkOn(summary)
  ];
}

function lastFigures(summary: IRunSummary): (string | false)[] {
  const { jobIds, progress, elapsedMs, problem } = summary;
  return [
    jobIds.length > 0 && `${plural(jobIds.length, 'job')}, ${plural(progress.done, 'task')}`,
    elapsedMs >= SLOW_RUN_MS && !problem && describeLargest(summary)
  ];
}

interface ITimedStage {
  stage: IStageProgress;
  part: IPartSummary;
  ms: number | undefined;
}

/** While the run goes on, what is running comes first. Afterwards, what took longest does. */
function rankedStages({ parts, run, elapsedMs, isActive }: IRunSummary): ITimedStage[] {
  const stages = parts.flatMap(part =>
    part.stages.map(stage => {
      const start = stage.attempts[0]?.record.submissionTime;
      const now = run.startedAt + elapsedMs + part.session.clockOffset;
      return {
        stage,
        part,
        ms: start && (stage.attempts.at(-1)?.record.completionTime ?? now) - start
      };
    })
  );
  const rank = ({ stage, ms }: ITimedStage): number =>
    isActive ? Number(stage.state === 'running') : (ms ?? -1);
  return stages.reverse().sort((a, b) => rank(b) - rank(a));
}

function rowOf(
  { stage, part, ms }: ITimedStage,
  { stageLines, run }: IRunSummary,
  { names }: INoteContext
): IStageRow {
  const { application } = part.session;
  const attempt = application.attempts(stage.stageId).at(-1);
  const [line] = stage.attempts.flatMap(each => stageLines.get(each) ?? []);
  const origin = [
    line && short(names.ofLine(line.place, run), LONGEST_TITLE),
    `stage ${stage.stageId}`
  ];
  return {
    title: attempt ? short(titleOfStage(application, attempt), LONGEST_TITLE) : '',
    origin: origin.filter(Boolean).join(', '),
    progress: stage,
    time: ms === undefined ? 'waiting' : formatDuration(ms)
  };
}

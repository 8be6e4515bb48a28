/** What the kernel adds to Spark's own account of a session. */

import type { IRunSummary } from '../../analysis/run/run-summary';
import { driverSpansOf } from '../../model/kernel/driver-spans';
import type { KernelActivity } from '../../model/kernel/kernel-activity';
import type { IRun } from '../../model/kernel/run';
import type { Session } from '../../model/kernel/session';
import type { IRecording } from '../../model/recording/recording';
import type { IJobSelection } from './live-recorder';

export interface IKernelKnowledge {
  activity: KernelActivity;
  session: Session;
  now: number;
  labelOf: (cellId: string) => string;
}

/** Spark knows nothing of cells, of the driver's Python, or of settings that changed later. */
export function addWhatTheKernelKnows(
  recording: IRecording,
  { activity, session, now, labelOf }: IKernelKnowledge,
  shownRun: IRun | undefined
): void {
  const usesSession = (run: IRun): boolean =>
    run.sessionUses.some(use => use.sessionId === session.facts.id);
  recording.cells = activity.runs
    .filter(usesSession)
    .map(({ cellId, startedAt, endedAt = now }) => ({
      label: labelOf(cellId),
      start: startedAt + session.clockOffset,
      end: endedAt + session.clockOffset
    }));
  recording.driver = (shownRun ? [shownRun] : activity.runs)
    .filter(usesSession)
    .flatMap(run => driverSpansOf(run, session, now));
  recording.runs = activity.runsWithJobs(session, shownRun && [shownRun]);
  recording.laterSettings = activity.sqlSettingsAt(shownRun ?? activity.runs.at(-1), session);
}

export function jobsOfRun(summary: IRunSummary, session: Session): IJobSelection {
  const start = summary.run.startedAt + session.clockOffset;
  return {
    jobs: summary.parts.find(part => part.session === session)?.jobs ?? [],
    start,
    end: summary.isActive ? undefined : start + summary.elapsedMs
  };
}

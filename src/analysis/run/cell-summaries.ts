import type { IRunPart, KernelActivity } from '../../model/kernel/kernel-activity';
import { lineageOf } from '../../model/kernel/code';
import type { IRun } from '../../model/kernel/run';
import type { IRules } from './run-diagnosis';
import { type IRunSummary, summarizeRun } from './run-summary';
import { highest, sum } from '../statistics';

const MANY_JOBS = 10;

interface IEntry {
  activity: KernelActivity;
  runId: string;
  /**
   * Everything that the summary depends on, as one text. The summary is rebuilt when this changes.
   */
  inputs: string;
  summary: IRunSummary | undefined;
  isDismissed: boolean;
}

export interface ISummaryChange {
  cellId: string;
  before: IRunSummary | undefined;
  after: IRunSummary | undefined;
}

/**
 * The summary to show under each cell, worked out again only when its inputs have changed.
 * Like outputs, summaries outlast a restart of the kernel.
 */
export class CellSummaries {
  get(cellId: string): IRunSummary | undefined {
    const entry = this._entries.get(cellId);
    return entry?.isDismissed ? undefined : entry?.summary;
  }

  get all(): IRunSummary[] {
    return [...this._entries.keys()].flatMap(cellId => this.get(cellId) ?? []);
  }

  /** The summaries of the runs that have not ended. */
  get active(): IRunSummary[] {
    return [...this._entries.values()].flatMap(({ summary }) => (summary?.isActive ? summary : []));
  }

  /**
   * Hides a cell's summary when its outputs are cleared, if its run has ended. Returns whether it
   * hid one.
   */
  dismiss(cellId: string): boolean {
    const entry = this._entries.get(cellId);
    if (!entry?.summary || entry.summary.isActive || entry.isDismissed) {
      return false;
    }
    return (entry.isDismissed = true);
  }

  /** `runs` are those of the activity's runs that are to have a summary. */
  update(
    activity: KernelActivity,
    now: number,
    rules: IRules,
    runs = activity.runs
  ): ISummaryChange[] {
    const changes: ISummaryChange[] = [];
    const put = (cellId: string, entry: IEntry | undefined): void => {
      const before = this.get(cellId);
      if (entry) {
        this._entries.set(cellId, entry);
      } else {
        this._entries.delete(cellId);
      }
      if (before !== this.get(cellId)) {
        changes.push({ cellId, before, after: this.get(cellId) });
      }
    };
    const cellIds = new Set(runs.map(run => run.cellId));
    for (const [cellId, entry] of this._entries) {
      if (entry.activity === activity && !cellIds.has(cellId)) {
        put(cellId, undefined);
      }
    }
    const settings = JSON.stringify([rules.thresholds, !rules.examineRun]);
    for (const run of runs) {
      const known = this._entries.get(run.cellId);
      const same = known?.runId === run.id ? known : undefined;
      const isTicking = run.endedAt === undefined || same?.summary?.isActive;
      const second = isTicking ? Math.floor((now - run.startedAt) / 1000) : '';
      const inputs = `${inputsOf(activity, run)} ${settings} ${second}`;
      if (inputs !== same?.inputs) {
        // Show nothing until Spark has been read. After a reload, a run that ended long ago would
        // otherwise look as if it were still running.
        const isUnknown = !same?.summary && hasEndedUnread(activity, run);
        const summary = isUnknown ? undefined : summarizeRun(activity, run, now, rules);
        const isDismissed = (same?.isDismissed ?? false) && !summary?.isActive;
        put(run.cellId, { activity, runId: run.id, inputs, summary, isDismissed });
      }
    }
    return changes;
  }

  private readonly _entries = new Map<string, IEntry>();
}

function hasEndedUnread(activity: KernelActivity, run: IRun): boolean {
  const isUnread = ({ session }: IRunPart): boolean =>
    !session.hasBeenRead && !session.isOver && !session.problem;
  return run.endedAt !== undefined && activity.partsOf(run).some(isUnread);
}

function inputsOf(activity: KernelActivity, run: IRun): string {
  const parts = activity.partsOf(run).map(({ session, sessionUse, jobs }) => {
    const { application } = session;
    return [
      session.facts.state,
      session.facts.phase,
      session.facts.livy?.fault,
      session.facts.uiUrl,
      sessionUse.statements.map(each => `${each.state} ${each.progress}`),
      session.isOver,
      session.problem?.cause,
      session.settledRuns.has(run.id),
      application.droppedJobIds.size,
      session.hasBeenRead,
      application.environment !== undefined,
      run.queries.length && application.streaming?.at(-1)?.time,
      jobs.length,
      // A short query is read without its plan, which does not change the summary. Many short
      // queries can, since they may be a loop of small jobs.
      jobs.length >= MANY_JOBS && jobs.filter(job => application.queryOfJob(job.jobId)).length,
      highest(jobs, job => application.revisionOf(job.jobId))
    ].join();
  });
  const request = activity.cancelRequests.get(run.id);
  const cancel = [activity.isCancelled(run), typeof request === 'object' && request.cause];
  const queries = run.queries.map(query => query.isActive);
  return [
    run.endedAt,
    run.error?.text.length,
    run.sampled?.length,
    run.sampledLines?.length,
    // The words of a run's columns can come after its end.
    run.code &&
      sum(lineageOf(run.code.actions.flatMap(each => each ?? [])), step => 1 + step.words.size),
    activity.ending,
    cancel,
    queries,
    ...parts
  ].join();
}

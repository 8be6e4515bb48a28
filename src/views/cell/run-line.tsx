import React, { useRef } from 'react';

import type { IFinding } from '../../analysis/findings/rule';
import { formatClock, formatDuration, plural } from '../../analysis/format';
import { hasResult, type IRunSummary } from '../../analysis/run/run-summary';
import type { ITimeLeft } from '../../analysis/run/time-left';
import { sum } from '../../analysis/statistics';
import { describeLargest, SLOW_RUN_MS } from '../../analysis/time/sentence';
import { isStreaming } from '../../model/kernel/run';
import { Action, Link } from '../controls/action';
import { CARET, Mark } from '../controls/icons';
import { formatTasks, ProgressBar } from './progress-bar';

export interface IRunProps {
  summary: IRunSummary;
  isUnfolded: boolean;
  onToggle: () => void;
  /** Cancels this run or, given a tag, the earlier run with that tag. */
  onCancel: (tag?: string) => void;
  onStartAgain: () => void;
  isInspected: boolean;
  /** Shows a finding in the inspector or, given none, opens or closes the inspector. */
  onInspect: (finding?: IFinding) => void;
}

/** A run's state, progress and buttons in one line, whose height never changes. */
export function RunLine(props: IRunProps): React.JSX.Element {
  const { summary, isUnfolded, isInspected, onToggle, onCancel, onInspect } = props;
  const { state, isActive, isCancelling, elapsedMs, progress, livyProgress, cores, uiUrl } =
    summary;
  const remark = remarkOn(summary);
  const hasEndedJobs = !isActive && summary.jobIds.length > 0;
  const toggle = useRef<HTMLButtonElement>(null);
  const cancel = (): void => {
    // The Cancel button is about to be removed, and the keyboard's focus would be lost with it.
    toggle.current?.focus();
    onCancel();
  };
  return (
    <div className="jp-Sparkwatch-line">
      <button
        type="button"
        className="jp-Sparkwatch-action jp-Sparkwatch-toggle"
        ref={toggle}
        aria-expanded={isUnfolded}
        title={isUnfolded ? 'Hide jobs and stages' : 'Show jobs and stages'}
        onClick={onToggle}
      >
        {CARET}
        Spark
      </button>
      <span className="jp-Sparkwatch-state">
        <Mark of={state} />
        {isCancelling ? 'cancelling' : state}
      </span>
      <span className="jp-Sparkwatch-elapsed" title="Elapsed time">
        {isActive || elapsedMs >= 60_000 ? formatClock(elapsedMs) : formatDuration(elapsedMs)}
      </span>
      {livyProgress ? (
        <>
          <ProgressBar progress={livyProgress} label="Livy's progress, in percent" />
          <span className="jp-Sparkwatch-tasks">{livyProgress.done}%</span>
        </>
      ) : (
        <ProgressBar progress={progress} label="Tasks of this run" />
      )}
      {(progress.total > 0 || (hasEndedJobs && !summary.problem && !livyProgress)) && (
        <span className="jp-Sparkwatch-tasks">{formatTasks(progress)} tasks</span>
      )}
      {cores && cores.total > 0 && !summary.stall && !summary.problem && (
        <span className="jp-Sparkwatch-cores">
          {cores.busy}/{cores.total} cores busy
        </span>
      )}
      <span className="jp-Sparkwatch-remark" data-stall={summary.stall?.kind} title={remark}>
        {remark}
      </span>
      {summary.stall?.earlierRunTag && (
        <Action onClick={() => onCancel(summary.stall?.earlierRunTag)}>Stop previous run</Action>
      )}
      {isActive && (
        <Action
          title="Stop this run's Spark jobs"
          aria-disabled={isCancelling}
          onClick={isCancelling ? undefined : cancel}
        >
          Cancel
        </Action>
      )}
      {hasResult(summary) && summary.parts.some(part => part.session.facts.state !== 'failed') && (
        <Action aria-expanded={isInspected} onClick={() => onInspect()}>
          Inspect
        </Action>
      )}
      {uiUrl && <Link href={uiUrl}>Spark UI</Link>}
      {summary.historyUrl && <Link href={summary.historyUrl}>History Server</Link>}
    </div>
  );
}

function remarkOn(summary: IRunSummary): string {
  const { isActive, stall, timeLeft, run, parts, jobIds } = summary;
  const isRemote = parts.some(part => part.session.facts.livy);
  if (summary.isCancelling && isRemote && (summary.livyProgress || stall?.kind === 'driver-only')) {
    return 'Livy cannot stop code on the driver: it runs to its end, or until the session stops';
  }
  if (summary.livyProgress) {
    return stall?.message ?? "Livy's progress only";
  }
  if (summary.problem) {
    return jobIds.length ? 'Out of date' : '';
  }
  if (stall) {
    const isBeyondReach = summary.isCancelling && stall.kind === 'driver-only';
    return isBeyondReach
      ? 'Only the driver is working: interrupt the kernel to stop it'
      : stall.message;
  }
  if (isActive && isStreaming(run)) {
    const batch = parts.at(-1)?.jobs.at(-1)?.streamingBatch;
    return batch === undefined ? 'Streaming' : `Streaming, batch ${batch}`;
  }
  if (isActive && run.outcome === 'interrupted' && !summary.isCancelling) {
    return 'The cell was interrupted; its jobs go on';
  }
  if (isActive) {
    return timeLeft ? describeTimeLeft(timeLeft) : '';
  }
  const dropped = sum(parts, part => part.droppedJobIds.length);
  const uncounted = dropped ? `; Spark dropped ${dropped} before their tasks were counted` : '';
  const isSlow = summary.state === 'succeeded' && summary.elapsedMs >= SLOW_RUN_MS && !dropped;
  const jobs = plural(jobIds.length, 'job') + uncounted;
  return isSlow ? `${describeLargest(summary)} · ${jobs}` : jobs;
}

/** The time is rounded, more coarsely the longer it is, because it is only an estimate. */
function describeTimeLeft({ ms, isLowerBound }: ITimeLeft): string {
  const step = ms < 20_000 ? 1000 : ms < 120_000 ? 5000 : 60_000;
  const time = formatDuration(Math.max(Math.round(ms / step), 1) * step).replace(/ 0 \w+$/, '');
  return `${isLowerBound ? 'at least' : 'about'} ${time} left`;
}

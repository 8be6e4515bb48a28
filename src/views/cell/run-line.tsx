import React, { useRef } from 'react';

import type { IFinding } from '../../analysis/findings/rule';
import { hasResult, type IRunSummary } from '../../analysis/run/run-summary';
import { describeCores, formatElapsed, formatTasks, remarkOn } from '../../analysis/run/run-words';
import { Action, Link } from '../controls/action';
import { CARET, Mark } from '../controls/icons';
import { ProgressBar } from './progress-bar';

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
  const { state, isActive, isCancelling, progress, livyProgress, uiUrl } = summary;
  const remark = remarkOn(summary);
  const cores = describeCores(summary);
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
        {formatElapsed(summary)}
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
      {cores && <span className="jp-Sparkwatch-cores">{cores}</span>}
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

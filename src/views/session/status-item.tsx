import React from 'react';

import { plural } from '../../analysis/format';
import { describeResources, type ISessionSummary } from '../../analysis/run/session-summary';
import { Action } from '../controls/action';
import { Mark } from '../controls/icons';

export interface IStatusItemProps {
  session: ISessionSummary;
  onClick: () => void;
  /** Given while the notebook's `%%configure` cell differs from the session. */
  onApply?: () => void;
}

export function StatusItem({ session, onClick, onApply }: IStatusItemProps): React.JSX.Element {
  const { state, problem, expiresInMinutes } = session;
  // A notebook in R or Julia deserves no warning, and neither does a cluster that hides Spark's UI.
  const isAlarming = state !== 'none' && problem?.kind !== 'ui-out-of-reach';
  const warnings = [
    expiresInMinutes !== undefined && `expires in ${expiresInMinutes} min`,
    onApply && 'configuration changed, not applied'
  ].filter(Boolean);
  return (
    <div className="jp-Sparkwatch-actions">
      <button
        type="button"
        className="jp-Sparkwatch-status"
        data-state={state}
        data-problem={problem?.kind}
        title={problem ? `${problem.cause} ${problem.remedy}` : 'Show the Spark session'}
        onClick={onClick}
      >
        {problem && <Mark of={isAlarming ? 'warning' : 'info'} />}
        {wordsFor(session, warnings.length > 0)
          .filter(Boolean)
          .join(' · ')}
        {warnings.length > 0 && (
          <>
            {' · '}
            <Mark of="warning" />
            {warnings.join(', ')}
          </>
        )}
      </button>
      {onApply && (
        <Action title="Restart the session with the %%configure cell" onClick={onApply}>
          Apply
        </Action>
      )}
    </div>
  );
}

function wordsFor(session: ISessionSummary, isShort: boolean): unknown[] {
  const { state, problem, resources, runningJobs } = session;
  if (problem) {
    const isWorking = problem.kind === 'ui-out-of-reach';
    return [state === 'none' ? 'Spark not monitored' : 'Spark', isWorking && state, problem.title];
  }
  return [
    'Spark',
    state,
    resources && describeResources(resources),
    runningJobs > 0 && !isShort && `${plural(runningJobs, 'job')} running`
  ];
}

import React from 'react';

import { plural } from '../../analysis/format';
import { describeResources, type ISessionSummary } from '../../analysis/session-summary';
import { Mark } from '../icons';

export interface IStatusItemProps {
  session: ISessionSummary;
  onClick: () => void;
}

export function StatusItem({ session, onClick }: IStatusItemProps): React.JSX.Element {
  const { state, problem, resources, runningJobs } = session;
  const words = problem
    ? [problem.title]
    : [
        state,
        resources && describeResources(resources),
        runningJobs > 0 && `${plural(runningJobs, 'job')} running`
      ];
  // A notebook in R or Julia is nothing to warn about.
  const isAlarming = problem && state !== 'none';
  return (
    <button
      type="button"
      className="jp-Sparkwatch-status"
      data-state={state}
      data-problem={problem?.kind}
      title={problem ? `${problem.cause} ${problem.remedy}` : 'Show the Spark session'}
      onClick={onClick}
    >
      {problem && <Mark of={isAlarming ? 'warning' : 'info'} />}
      {[state === 'none' ? 'Spark not monitored' : 'Spark', ...words].filter(Boolean).join(' · ')}
    </button>
  );
}

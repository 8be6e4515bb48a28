/** What unfolding a run shows. Most runs stay folded, so this module is loaded on first need. */

import React from 'react';

import type { IRunSummary } from '../../analysis/run/run-summary';
import { TimeBar } from '../charts/time-bar';
import { Action } from '../controls/action';
import { JobTable, type OnProfile } from './job-table';
import { UsageChart } from './usage-chart';

export default function RunDetails({
  summary,
  onProfile,
  onUnmute
}: {
  summary: IRunSummary;
  onProfile?: OnProfile;
  onUnmute?: () => void;
}): React.JSX.Element {
  return (
    <div className="jp-Sparkwatch-details">
      <TimeBar time={summary.time} />
      <JobTable summary={summary} onProfile={onProfile} />
      <UsageChart summary={summary} />
      {onUnmute && (
        <Action onClick={onUnmute}>Show the findings that are hidden for this cell</Action>
      )}
    </div>
  );
}

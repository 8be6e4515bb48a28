import React from 'react';

import { formatDuration, formatShare } from '../../../../analysis/format';
import type { ITimeReport } from '../../../../analysis/time/breakdown';
import { describeLargest, describeUses, MAX_LISTED_WORK } from '../../../../analysis/time/sentence';
import { TimeBar } from '../../../charts/time-bar';
import { IdLinks } from '../../navigation';
import { Quiet } from '../../parts/text';

/** Where the application's time went, and which work took the tasks' share of it. */
export function TimeSection({ report }: { report: ITimeReport }): React.JSX.Element {
  const { time, taskTime } = report;
  return (
    <>
      <h3>Where the time went</h3>
      <p>{describeLargest(report)}.</p>
      <TimeBar time={time} />
      {time.parts.tasks > 0 && (
        <>
          <ul className="jp-Sparkwatch-works" aria-label="The tasks' time">
            {taskTime.byWork.slice(0, MAX_LISTED_WORK).map(({ work, ms, stages }) => (
              <li key={work}>
                <span>{formatDuration(ms)}</span>
                <span>{formatShare(ms / time.totalMs)}</span>
                <span>{work.replace(/^stage \d+/, 'tasks')}</span>
                <InStages ids={[...new Set(stages.map(each => each.stageId))]} />
              </li>
            ))}
          </ul>
          <Quiet>{describeUses(taskTime)}</Quiet>
        </>
      )}
    </>
  );
}

function InStages({ ids }: { ids: number[] }): React.JSX.Element {
  return (
    <span>
      {ids.length > 1 ? 'in stages ' : 'in stage '}
      <IdLinks tab="Stages" ids={ids} />
    </span>
  );
}

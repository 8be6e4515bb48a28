/** The Diagnosis tab's executors over time, above the cells and jobs that used them. */

import React, { useMemo } from 'react';

import { formatDuration } from '../../../../analysis/format';
import {
  cellsOf,
  executorUsage,
  executorLimitOf
} from '../../../../analysis/inspection/executor-usage';
import type { IScope } from '../../../../analysis/scope/scope';
import { COLOURS, type IPlotRow, Plot } from '../../parts/plot';
import { JOB_COLOURS, jobSpans } from '../jobs';

export function ExecutorUsage({ scope }: { scope: IScope }): React.JSX.Element {
  const most = executorLimitOf(scope);
  const rows = useMemo(
    () =>
      executorUsage(scope).flatMap(({ time, ...counts }) =>
        Object.entries({ ...(most && { maximum: most }), ...counts }).map(([series, y]) => ({
          x: time,
          y,
          series
        }))
      ),
    [scope, most]
  );
  const jobs = useMemo(() => [...cellSpans(scope), ...jobSpans(scope)], [scope]);
  const colours = {
    allocated: COLOURS.blue,
    running: COLOURS.green,
    idle: COLOURS.orange,
    ...(most && { maximum: COLOURS.grey })
  };
  return (
    <>
      <Plot
        title="Executors"
        kind="steps"
        filled={['running', 'idle']}
        rows={rows}
        colours={colours}
        domain={[scope.start, scope.end]}
      />
      <Plot
        title={jobs.some(each => each.series === 'cell') ? 'Cells and jobs' : 'Jobs'}
        kind="spans"
        rows={jobs}
        colours={{ ...JOB_COLOURS, cell: COLOURS.purple }}
        domain={[scope.start, scope.end]}
      />
    </>
  );
}

function cellSpans(scope: IScope): IPlotRow[] {
  return cellsOf(scope).map(({ label, start, end }) => ({
    x: start,
    x2: end,
    y: 'Cells',
    series: 'cell',
    tip: `${label}, ${formatDuration(end - start)}`,
    label: end - start > (scope.end - scope.start) / 25 ? label.replace(/^Cell /, '') : ''
  }));
}

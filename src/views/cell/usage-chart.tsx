import React from 'react';
import type { VisualizationSpec } from 'vega-embed';

import type { IRunSummary } from '../../analysis/run/run-summary';
import { usage } from '../../analysis/run/usage';
import { highest } from '../../analysis/statistics';
import { Chart, CHART_DATA, chartConfig } from '../charts/chart';

const SPEC: VisualizationSpec = {
  data: { name: CHART_DATA },
  width: 100,
  height: 50,
  autosize: { type: 'fit', contains: 'padding' },
  padding: { top: 4, right: 4, bottom: 0, left: 0 },
  background: 'transparent',
  encoding: {
    x: {
      field: 'seconds',
      type: 'quantitative',
      scale: { nice: false },
      axis: {
        grid: false,
        tickCount: 4,
        labelFlush: true,
        labelExpr:
          "datum.value < 60 ? datum.value + ' s' : floor(datum.value / 60) + ':' + pad(datum.value % 60, 2, '0', 'left')"
      }
    }
  },
  layer: [
    {
      mark: {
        type: 'area',
        interpolate: 'step-after',
        color: 'var(--sw-accent-color)',
        opacity: 0.6
      },
      encoding: {
        y: {
          field: 'tasks',
          type: 'quantitative',
          axis: { tickCount: 3, tickMinStep: 1, format: 'd', domain: false }
        }
      }
    },
    {
      mark: {
        type: 'line',
        interpolate: 'step-after',
        color: 'var(--sw-text-color)',
        strokeWidth: 1,
        strokeDash: [4, 3]
      },
      encoding: { y: { field: 'slots', type: 'quantitative' } }
    }
  ],
  config: chartConfig('var(--sw-faint-text-color)')
};

/** Running tasks against available cores. It is redrawn once a second. */
export const UsageChart = React.memo(
  function UsageChart({ summary }: { summary: IRunSummary }) {
    const { startedAt } = summary.run;
    const sources = summary.parts.map(({ session, stages }) => ({
      application: session.application,
      clockOffset: session.clockOffset,
      attempts: stages.flatMap(stage => stage.attempts)
    }));
    const rows = usage(sources, startedAt, startedAt + summary.elapsedMs);
    const peak = (key: 'tasks' | 'slots'): number => Math.ceil(highest(rows, row => row[key]));
    return (
      <div className="jp-Sparkwatch-usage">
        <div className="jp-Sparkwatch-legend" aria-hidden="true">
          <span data-series="tasks">Running tasks</span>
          <span data-series="slots">Available cores</span>
        </div>
        <Chart
          spec={SPEC}
          rows={rows}
          label={`Running tasks over time: at most ${peak('tasks')}, with room for ${peak('slots')}`}
        />
      </div>
    );
  },
  ({ summary: before }, { summary: after }) =>
    before === after ||
    (after.isActive && Math.floor(before.elapsedMs / 1000) === Math.floor(after.elapsedMs / 1000))
);

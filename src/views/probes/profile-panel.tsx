import React, { useMemo, useSyncExternalStore } from 'react';
import type { TopLevelSpec } from 'vega-lite';

import { plural } from '../../analysis/format';
import type { IProfileProbe } from '../../analysis/probes';
import { describeSamples, flameOf, type IFlameBox } from '../../analysis/profile/profile';
import { highest } from '../../analysis/statistics';
import { Chart, CHART_DATA, chartConfig } from '../charts/chart';
import { Action } from '../controls/action';
import { ProblemNote } from '../controls/note';
import { CodeToCopy, ProbePanel } from './panel';

const ROW_PIXELS = 17;
/** The UDF profiler is offered once Python has this share of the samples. */
const PYTHON_SHARE = 0.3;
const UDF_PROFILER = `spark.conf.set("spark.sql.pyspark.udf.profiler", "perf")
# Run the query here, from the line that calls the function.
spark.conf.unset("spark.sql.pyspark.udf.profiler")
spark.profile.show(type="perf")`;

const COLOURS: Record<IFlameBox['kind'], string> = {
  computing: 'var(--sw-warning-color)',
  Python: 'var(--sw-accent-color)',
  waiting: 'var(--sw-strong-fill-color)'
};
const FLAME: TopLevelSpec = {
  data: { name: CHART_DATA },
  background: 'transparent',
  padding: 0,
  autosize: 'none',
  config: chartConfig('var(--sw-text-color)'),
  transform: [
    { calculate: `datum.depth * ${ROW_PIXELS}`, as: 'top' },
    { calculate: `datum.top + ${ROW_PIXELS}`, as: 'bottom' }
  ],
  encoding: {
    x: { field: 'from', type: 'quantitative', axis: null, scale: { domain: [0, 1] } },
    y: { field: 'top', type: 'quantitative', axis: null, scale: null },
    tooltip: { field: 'tip' }
  },
  layer: [
    {
      mark: {
        type: 'rect',
        fillOpacity: 0.4,
        stroke: 'var(--sw-background-color)'
      },
      encoding: {
        x2: { field: 'to' },
        y2: { field: 'bottom' },
        fill: {
          field: 'kind',
          legend: null,
          scale: { domain: Object.keys(COLOURS), range: Object.values(COLOURS) }
        }
      }
    },
    {
      transform: [{ filter: 'datum.to - datum.from >= 0.04' }],
      mark: {
        type: 'text',
        align: 'left',
        dx: 4,
        dy: ROW_PIXELS / 2 + 1,
        color: 'var(--sw-text-color)',
        fontWeight: { expr: "datum.depth ? 'normal' : 'bold'" },
        limit: { expr: 'max((datum.to - datum.from) * 0.9 * width - 8, 1)' }
      },
      encoding: { text: { field: 'name' } }
    }
  ]
};

export function ProfilePanel({
  probe,
  onClose
}: {
  probe: IProfileProbe;
  onClose: () => void;
}): React.JSX.Element {
  const state = useSyncExternalStore(probe.subscribe, () => probe.state);
  const { target, isSampling, samples, pythonWords, problem } = state;
  const boxes = useMemo(() => flameOf(samples, pythonWords), [samples, pythonWords]);
  const sentence = samples.length > 0 && describeSamples(samples, pythonWords);
  const inPython = samples.filter(sample => sample.activity === 'python').length;
  const subject = target.taskId === undefined ? `stage ${target.stageId}` : `task ${target.taskId}`;
  const buttons = (
    <>
      <span className="jp-Sparkwatch-quiet">
        {plural(samples.length, 'sample')}
        {isSampling && ' so far'}
      </span>
      <Action onClick={isSampling ? probe.stop : probe.start}>
        {isSampling ? 'Stop sampling' : 'Sample more'}
      </Action>
    </>
  );
  return (
    <ProbePanel title={`Profile of ${subject}`} buttons={buttons} onClose={onClose}>
      <p role="status" aria-busy={isSampling}>
        {sentence ? (
          <strong>{sentence}</strong>
        ) : isSampling ? (
          'Looking at its threads…'
        ) : (
          !problem &&
          'No thread of it was seen. It has ended, or spark.ui.threadDumpsEnabled is false.'
        )}
      </p>
      {problem && <ProblemNote problem={problem} />}
      {sentence && (
        <div style={{ height: ROW_PIXELS * (highest(boxes, box => box.depth) + 1) }}>
          <Chart spec={FLAME} rows={boxes} label={`Flame graph: ${sentence}`} hasTips />
        </div>
      )}
      {state.hasUdfProfiler && inPython > PYTHON_SHARE * samples.length && (
        <details>
          <summary>See inside the Python function</summary>
          <p>
            Spark&apos;s UDF profiler times each function that yours calls, with its file and line:
          </p>
          <CodeToCopy>{UDF_PROFILER}</CodeToCopy>
        </details>
      )}
    </ProbePanel>
  );
}

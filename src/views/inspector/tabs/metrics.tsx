import React from 'react';

import { type IPoint, latencies, throughput, totalsBy } from '../../../analysis/inspection/metrics';
import type { IScope } from '../../../analysis/scope/scope';
import { columnOf, duration, PHASES, rowsOf, sumOverTasks } from '../../../analysis/scope/tasks';
import type { IStreamingBatch } from '../../../model/application/records';
import type { ITabProps } from '../navigation';
import { COLOURS, Plot } from '../parts/plot';
import { Quiet } from '../parts/text';
import { type IColumn, idColumn } from '../table/columns';
import { Table } from '../table/table';
import { PHASE_COLOURS } from './stages/stage-page';

const PERCENTILE_COLOURS = { p50: COLOURS.blue, p90: COLOURS.orange, p99: COLOURS.red };
const MAX_BARS = 40;
const PER_EXECUTOR = {
  tasks: () => 1,
  time: duration,
  Serialization: PHASES['Result serialization'],
  Deserialization: PHASES.Deserialization,
  CPU: columnOf('executorCpuTime', 1e-6),
  GC: columnOf('jvmGcTime'),
  'Shuffle read': columnOf('shuffleReadBytes'),
  'Shuffle write': columnOf('shuffleWriteBytes'),
  'Spilled memory': columnOf('memoryBytesSpilled'),
  'Spilled to disk': columnOf('diskBytesSpilled'),
  'Files read': columnOf('inputBytes'),
  'Files written': columnOf('outputBytes')
};
type Totals = [string, Record<keyof typeof PER_EXECUTOR, number>];
const COLUMNS: IColumn<Totals>[] = [
  idColumn('Executor', 'Executors', ([id]) => [id]),
  { title: 'Task time', unit: 'ms', value: ([, sums]) => sums.time },
  ...(['Serialization', 'Deserialization', 'CPU', 'GC'] as const).map((title): IColumn<Totals> => ({
    title,
    unit: 'share',
    value: ([, sums]) => sums[title] / (sums.time || 1)
  })),
  ...(
    [
      'Shuffle read',
      'Shuffle write',
      'Spilled memory',
      'Spilled to disk',
      'Files read',
      'Files written'
    ] as const
  ).map((title): IColumn<Totals> => ({ title, unit: 'bytes', value: ([, sums]) => sums[title] }))
];

export const MetricsTab = React.memo(function MetricsTab({ scope }: ITabProps) {
  const domain: [number, number] = [scope.start, scope.end];
  const executors = [...totalsBy(scope, 'executorId', PER_EXECUTOR)].sort(([a], [b]) =>
    a.localeCompare(b, 'en', { numeric: true })
  );
  const hosts = [...totalsBy(scope, 'host', { duration })].map(([x, sums]) => ({
    x,
    y: sums.duration / 1000,
    series: 'Task time'
  }));
  const batches = (scope.recording.streaming ?? []).filter(
    ({ time, durationMs }) => time + durationMs >= scope.start && time <= scope.end
  );
  const queries = [...new Set(batches.map(batch => batch.query))];
  return (
    <>
      {queries.length === 0 && scope.jobs.some(job => job.streamingBatch !== undefined) && (
        <Quiet>
          A stream&apos;s rates come with its first batch, from the event log or from a query that
          PySpark started in the kernel. Livy and History Servers do not tell them.
        </Quiet>
      )}
      <div className="jp-Sparkwatch-plots">
        {queries.slice(0, MAX_BARS).map(query => (
          <Streaming
            key={query}
            query={query}
            batches={batches.filter(batch => batch.query === query)}
          />
        ))}
        <Plot
          title="Job latency"
          kind="line"
          rows={latencies(scope.jobs, scope)}
          colours={PERCENTILE_COLOURS}
          yTitle="Seconds"
          domain={domain}
        />
        <Plot
          title="Stage latency"
          kind="line"
          rows={latencies(
            scope.stages.map(stage => stage.record),
            scope
          )}
          colours={PERCENTILE_COLOURS}
          yTitle="Seconds"
          domain={domain}
        />
        <Plot
          title="Finished per minute"
          kind="line"
          rows={throughput(scope)}
          colours={{ Jobs: COLOURS.green, Stages: COLOURS.orange, Tasks: COLOURS.blue }}
          domain={domain}
        />
        <Plot
          title="Task time per host"
          kind="bars"
          rows={hosts}
          colours={{ 'Task time': COLOURS.blue }}
          yTitle="Seconds"
        />
        <Plot
          title="Tasks per executor"
          kind="bars"
          rows={executors.map(([x, sums]) => ({ x, y: sums.tasks, series: 'Tasks' }))}
          colours={{ Tasks: COLOURS.blue }}
          xTitle="Executor"
        />
        <Plot
          title="Where task time goes"
          kind="bars"
          rows={phasesByStage(scope)}
          colours={PHASE_COLOURS}
          xTitle={scope.stages.length > MAX_BARS ? `The ${MAX_BARS} costliest stages` : 'Stage'}
          yTitle="Seconds"
        />
      </div>
      <Table
        title="Shares of task time, and bytes, by executor"
        rows={executors}
        columns={COLUMNS}
        empty="No task has run."
      />
    </>
  );
});

function phasesByStage({ stages }: IScope): IPoint[] {
  const costliest = stages
    .filter(stage => stage.tasks.size)
    .sort((a, b) => b.record.executorRunTime - a.record.executorRunTime);
  const shown = new Set(costliest.slice(0, MAX_BARS));
  return stages
    .filter(stage => shown.has(stage))
    .flatMap(({ key, tasks }) => {
      const rows = rowsOf(tasks);
      return Object.entries(PHASES).map(([series, of]) => ({
        x: key,
        y: sumOverTasks(tasks, rows, of) / 1000,
        series
      }));
    });
}

function Streaming({
  query,
  batches
}: {
  query: string;
  batches: IStreamingBatch[];
}): React.JSX.Element {
  const rates = batches.flatMap(({ time: x, inputRowsPerSecond, processedRowsPerSecond }) => [
    { x, y: inputRowsPerSecond, series: 'Input' },
    { x, y: processedRowsPerSecond, series: 'Processed' }
  ]);
  return (
    <>
      <Plot
        title={`${query}: rows per second`}
        kind="line"
        rows={rates}
        colours={{ Input: COLOURS.blue, Processed: COLOURS.green }}
      />
      <Plot
        title={`${query}: batch duration`}
        kind="line"
        rows={batches.map(batch => ({
          x: batch.time,
          y: batch.durationMs / 1000,
          series: 'Duration'
        }))}
        colours={{ Duration: COLOURS.blue }}
        yTitle="Seconds"
      />
    </>
  );
}

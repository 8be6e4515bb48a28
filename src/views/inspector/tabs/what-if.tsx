import React, { useMemo } from 'react';

import { formatDuration, formatShare, plural } from '../../../analysis/format';
import {
  ABOUT_THE_RANGE,
  describeRange,
  type IClusterSize,
  type IWhatIf,
  whatIf
} from '../../../analysis/what-if';
import { Note } from '../../controls/note';
import type { ITabProps } from '../navigation';
import { COLOURS, Plot } from '../parts/plot';
import { Facts, Quiet } from '../parts/text';
import { type IColumn, idColumn } from '../table/columns';
import { Table } from '../table/table';

const PATH: IColumn<IWhatIf['criticalPath']['stages'][number]>[] = [
  idColumn('Stage', 'Stages', each => [each.stage]),
  { title: 'Its longest task', value: each => each.ms, unit: 'ms' }
];

export function WhatIfTab({ scope, summary }: ITabProps): React.JSX.Element {
  const result = useMemo(() => whatIf(scope, summary.findings), [scope, summary]);
  if (!result) {
    return <Quiet>No task has run, so there is nothing to replay.</Quiet>;
  }
  const { sizes, unit, recordedMs, recordedSlots, selfError, criticalPath, skewGainMs } = result;
  const axis = unit === 'core' ? 'Cores' : 'Executors';
  const tip = (size: IClusterSize): string =>
    `${plural(size.count, unit)}: ${describeRange(size)}, with the cores ${formatShare(size.coreUse)} busy`;
  const points = (
    series: string,
    y: (size: IClusterSize) => number
  ): { x: number; y: number; series: string; tip: string }[] =>
    sizes.map(size => ({ x: size.count, y: y(size), series, tip: tip(size) }));
  const recorded = {
    x: recordedSlots / (sizes[0]?.slots ?? 1),
    y: recordedMs / 1000,
    series: 'recorded',
    tip: `Recorded: ${formatDuration(recordedMs)}`
  };
  const columns: IColumn<IClusterSize>[] = [
    { title: axis, value: size => size.count },
    { title: 'Time', value: size => size.predictedMs, unit: 'ms' },
    { title: 'At least', value: size => size.rangeMs[0], unit: 'ms' },
    { title: 'At most', value: size => size.rangeMs[1], unit: 'ms' },
    { title: 'Core use', value: size => size.coreUse, unit: 'share' }
  ];
  return (
    <>
      <h3>{result.conclusion}</h3>
      {result.doubts.length > 0 && (
        <Note severity="warning">
          <p>Do not rely on this. {result.doubts.join(' ')}</p>
        </Note>
      )}
      <Facts
        of={{
          Recorded: `${formatDuration(recordedMs)} on ${plural(recordedSlots, 'core')}`,
          "The model's own error": formatShare(selfError),
          'Critical path': formatDuration(criticalPath.ms),
          'Driver time': formatShare(result.driverShare),
          'Gain without skew': skewGainMs ? formatDuration(skewGainMs) : 'none'
        }}
      />
      <Quiet>{ABOUT_THE_RANGE}</Quiet>
      <div className="jp-Sparkwatch-plots">
        <Plot
          title="Time"
          kind="curve"
          rows={[
            ...points('predicted', size => size.predictedMs / 1000),
            ...points('at least', size => size.rangeMs[0] / 1000),
            ...points('at most', size => size.rangeMs[1] / 1000),
            recorded
          ]}
          colours={{
            predicted: COLOURS.blue,
            'at least': COLOURS.teal,
            'at most': COLOURS.grey,
            recorded: COLOURS.orange
          }}
          xTitle={axis}
          yTitle="Seconds"
        />
        <Plot
          title="Core use"
          kind="curve"
          rows={points('busy', size => 100 * size.coreUse)}
          colours={{ busy: COLOURS.green }}
          xTitle={axis}
          yTitle="Percent"
        />
        <Table title="Sizes" rows={sizes} columns={columns} empty="" />
        <Table title="Critical path" rows={criticalPath.stages} columns={PATH} empty="" />
      </div>
    </>
  );
}

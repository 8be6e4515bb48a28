import React, { useMemo } from 'react';

import { CodeMap } from '../../../../analysis/lines/code-map';
import { elapsed, type IScope, type IScopedStage } from '../../../../analysis/scope/scope';
import { sumOfFields } from '../../../../model/values/json';
import { LineLink } from '../../../controls/line-link';
import type { ITabProps } from '../../navigation';
import { Preformatted } from '../../parts/text';
import { type IColumn, idColumn, stateColumn } from '../../table/columns';
import { Table } from '../../table/table';
import { StagePage } from './stage-page';

export function StagesTab({ scope, place }: ITabProps): React.JSX.Element {
  const columns = useMemo(() => columnsOf(scope), [scope]);
  const chosen = scope.stages.find(stage => stage.key === place.id);
  return chosen ? (
    <StagePage key={chosen.key} scope={scope} stage={chosen} />
  ) : (
    <Table
      title="Stages"
      rows={scope.stages}
      columns={columns}
      empty="No job has run."
      details={({ record }) =>
        record.failureReason && <Preformatted>{record.failureReason}</Preformatted>
      }
    />
  );
}

function columnsOf(scope: IScope): IColumn<IScopedStage>[] {
  const { model, runs } = scope.recording;
  const code = new CodeMap(model, runs);
  const lineColumn: IColumn<IScopedStage> = {
    title: 'Line',
    value: ({ attempt }) => code.lineOfStage(attempt)?.place.line,
    render: ({ attempt }) => <LineLink {...code.lineOfStage(attempt)} />
  };
  const bytes = (title: string, name: string): IColumn<IScopedStage> => ({
    title,
    value: ({ row }) => sumOfFields(row, name),
    unit: 'bytes'
  });
  return [
    idColumn('Stage', 'Stages', stage => [stage.key]),
    stateColumn(({ record }) => record.status),
    { title: 'Description', value: stage => stage.title },
    ...(runs ? [lineColumn] : []),
    { title: 'Time', value: ({ record }) => elapsed(record, scope), unit: 'ms' },
    { title: 'Tasks', value: ({ record }) => record.numTasks, unit: 'count' },
    {
      title: 'Failed tasks',
      value: ({ record }) => record.numFailedTasks || undefined,
      unit: 'count'
    },
    { title: 'Input', value: ({ record }) => record.inputBytes, unit: 'bytes' },
    bytes('Output', 'outputBytes'),
    bytes('Shuffle read', 'shuffleReadBytes'),
    bytes('Shuffle write', 'shuffleWriteBytes'),
    bytes('Spill', 'diskBytesSpilled'),
    idColumn('Jobs', 'Jobs', stage => stage.jobIds)
  ];
}

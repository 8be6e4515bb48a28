import React, { useContext, useMemo } from 'react';

import { dataAccessOf, type IReadOrWrite } from '../../../../analysis/inputs-and-outputs';
import type { ITableOperation } from '../../../../analysis/inputs-and-outputs/tables';
import { LiveSession } from '../../host-contexts';
import type { ITabProps } from '../../navigation';
import { Quiet } from '../../parts/text';
import { type IColumn, idColumn } from '../../table/columns';
import { Table } from '../../table/table';
import { PathDetails } from './path-details';

const TRANSFERS: IColumn<IReadOrWrite>[] = [
  { title: 'Path', value: each => each.path },
  { title: 'Table', value: each => each.table },
  { title: 'Format', value: each => each.format },
  { title: 'Size', value: each => each.bytes, unit: 'bytes' },
  { title: 'Rows', value: each => each.rows, unit: 'count' },
  { title: 'Files', value: each => each.files, unit: 'count' },
  idColumn('Jobs', 'Jobs', each => each.jobIds),
  idColumn('Query', 'SQL', each => [each.sqlId])
];
const OPERATIONS: IColumn<ITableOperation>[] = [
  { title: 'Operation', value: each => each.operation },
  { title: 'Table', value: each => each.table },
  idColumn('Query', 'SQL', each => [each.sqlId])
];

export function DataTab({ scope }: ITabProps): React.JSX.Element {
  const { inputs, outputs, tableOperations } = useMemo(() => {
    const data = dataAccessOf(scope.recording);
    const [jobIds, sqlIds] = [
      new Set(scope.jobs.map(job => job.jobId)),
      new Set(scope.queries.map(query => query.row.id))
    ];
    const inScope = (list: IReadOrWrite[]): IReadOrWrite[] =>
      list.filter(each => scope.isWhole || each.jobIds.some(id => jobIds.has(id)));
    return {
      inputs: inScope(data.inputs),
      outputs: inScope(data.outputs),
      tableOperations: data.tableOperations.filter(each => sqlIds.has(each.sqlId))
    };
  }, [scope]);
  return (
    <>
      <Table
        title="Inputs"
        rows={inputs}
        columns={TRANSFERS}
        details={pathDetails}
        empty="No file or table was read."
      />
      <Table
        title="Outputs"
        rows={outputs}
        columns={TRANSFERS}
        details={pathDetails}
        empty="No file or table was written."
      />
      <Table
        title="Table Operations"
        rows={tableOperations}
        columns={OPERATIONS}
        empty="No table was created, changed or dropped."
      />
      {useContext(LiveSession) && (
        <Quiet>Spark tells what a query read and wrote once it has ended.</Quiet>
      )}
    </>
  );
}

function pathDetails({ path }: IReadOrWrite): React.ReactNode {
  return path && <PathDetails path={path} />;
}

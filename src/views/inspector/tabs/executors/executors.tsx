import React, { useContext, useMemo, useState } from 'react';

import { executorsIn } from '../../../../analysis/scope/scope';
import type { IExecutor } from '../../../../model/application/records';
import { asObject, asText, sumOfFields } from '../../../../model/values/json';
import { Action } from '../../../controls/action';
import { LiveSession } from '../../host-contexts';
import { BackTo, type ITabProps } from '../../navigation';
import { Facts, Quiet } from '../../parts/text';
import { type IColumn, stateColumn, UNITS } from '../../table/columns';
import { Table } from '../../table/table';
import { logLinks } from '../logs';
import { Threads } from './threads';

const figureColumn = (
  title: string,
  name: string,
  unit: IColumn<IExecutor>['unit']
): IColumn<IExecutor> => ({
  title,
  unit,
  value: ({ row }) => sumOfFields(row, name)
});
const COLUMNS: IColumn<IExecutor>[] = [
  { title: 'Executor', value: each => each.id },
  stateColumn(each => (each.isActive ? 'active' : 'removed')),
  figureColumn('Cores', 'totalCores', 'count'),
  figureColumn('Memory used', 'memoryUsed', 'bytes'),
  figureColumn('Memory', 'maxMemory', 'bytes'),
  figureColumn('Disk', 'diskUsed', 'bytes'),
  figureColumn('Tasks', 'completedTasks', 'count'),
  figureColumn('Failed', 'failedTasks', 'count'),
  // For the driver, Spark gives the application's uptime instead.
  {
    title: 'Task time',
    unit: 'ms',
    value: ({ id, row }) => (id === 'driver' ? undefined : sumOfFields(row, 'totalDuration'))
  },
  figureColumn('GC', 'totalGCTime', 'ms'),
  figureColumn('Shuffle read', 'totalShuffleRead', 'bytes'),
  figureColumn('Shuffle write', 'totalShuffleWrite', 'bytes'),
  { title: 'Why removed', value: ({ row }) => asText(row.removeReason) }
];

export function ExecutorsTab({ scope, place }: ITabProps): React.JSX.Element {
  const session = useContext(LiveSession);
  const [dumpedId, setDumpedId] = useState<string>();
  const dump: IColumn<IExecutor> = {
    title: 'Threads',
    value: each => (each.isActive ? 'Dump' : ''),
    render: ({ id, isActive }) =>
      isActive && (
        <Action aria-label={`Thread dump of executor ${id}`} onClick={() => setDumpedId(id)}>
          Dump
        </Action>
      )
  };
  const rows = useMemo(
    () => executorsIn(scope).filter(each => !place.id || each.id === place.id),
    [scope, place]
  );
  return (
    <>
      {place.id && <BackTo tab="Executors">All executors</BackTo>}
      <Table
        key={place.id}
        title="Executors"
        rows={rows}
        columns={session ? [...COLUMNS, dump] : COLUMNS}
        details={details}
        isOpenAtFirst={!!place.id}
        empty={scope.isWhole ? 'No executor was added.' : 'No task has run.'}
      />
      {!scope.isWhole && (
        <Quiet>These ran the tasks. Their figures are for the whole application.</Quiet>
      )}
      {session && dumpedId && <Threads session={session} executorId={dumpedId} />}
    </>
  );
}

function details(executor: IExecutor): React.ReactNode {
  const { hostPort, addTime, removeTime, row } = executor;
  const peak = (name: string): string =>
    UNITS.bytes(sumOfFields(asObject(row.peakMemoryMetrics), name));
  return (
    <Facts
      of={{
        Address: hostPort,
        Added: addTime && UNITS.time(addTime),
        Removed: removeTime && UNITS.time(removeTime),
        Why: asText(row.removeReason),
        'Peak heap': peak('JVMHeapMemory'),
        'Peak execution memory': peak('OnHeapExecutionMemory'),
        'Peak storage memory': peak('OnHeapStorageMemory'),
        Logs: logLinks(executor).length > 0 && logLinks(executor)
      }}
    />
  );
}

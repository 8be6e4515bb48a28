import React, { useContext, useMemo } from 'react';

import { rootCause } from '../../../../analysis/failures/root-cause';
import { formatDuration } from '../../../../analysis/format';
import {
  bytesRead,
  columnOf,
  duration,
  PHASES,
  type TaskFigure
} from '../../../../analysis/scope/tasks';
import { COLUMN, type TaskTable } from '../../../../model/application/task-table';
import { Action } from '../../../controls/action';
import { type ILiveSession, LiveSession } from '../../host-contexts';
import { Facts, Preformatted } from '../../parts/text';
import { type IColumn, idColumn, stateColumn } from '../../table/columns';
import { Table } from '../../table/table';

export const TASK_FIGURES: [title: string, of: TaskFigure, unit: 'ms' | 'bytes'][] = [
  ['Time', duration, 'ms'],
  ['GC', columnOf('jvmGcTime'), 'ms'],
  ['Scheduler delay', PHASES['Scheduler delay'], 'ms'],
  ['Read', bytesRead, 'bytes'],
  ['Output', columnOf('outputBytes'), 'bytes'],
  ['Shuffle write', columnOf('shuffleWriteBytes'), 'bytes'],
  ['Spill', columnOf('diskBytesSpilled'), 'bytes'],
  ['Peak memory', columnOf('peakExecutionMemory'), 'bytes']
];

export function TaskList({
  title,
  tasks,
  rows
}: {
  title: string;
  tasks: TaskTable;
  rows: readonly number[];
}): React.JSX.Element {
  const session = useContext(LiveSession);
  const columns = useMemo(
    (): IColumn<number>[] => [
      { title: 'Task', value: row => tasks.value(row, COLUMN.taskId) },
      { title: 'Partition', value: row => tasks.value(row, COLUMN.index) },
      stateColumn(row => tasks.status(row)),
      ...(session?.kind === 'classic' ? [killColumn(session, tasks)] : []),
      idColumn('Executor', 'Executors', row => [tasks.text(row, COLUMN.executorId)]),
      { title: 'Started', value: row => tasks.value(row, COLUMN.launchTime), unit: 'time' },
      ...TASK_FIGURES.map(([name, of, unit]): IColumn<number> => ({
        title: name,
        unit,
        value: row => of(tasks, row)
      })),
      ...(tasks.errorMessages.size
        ? [
            {
              title: 'Error',
              value: (row: number) => rootCause(tasks.errorMessages.get(row) ?? '')
            }
          ]
        : [])
    ],
    [tasks, session]
  );
  const details = (row: number): React.ReactNode => (
    <>
      <Facts
        of={{
          Host: tasks.text(row, COLUMN.host),
          Attempt: tasks.value(row, COLUMN.attempt),
          Locality: tasks.text(row, COLUMN.taskLocality),
          Speculative: tasks.value(row, COLUMN.speculative) > 0 && 'yes',
          ...Object.fromEntries(
            Object.entries(PHASES).map(([name, of]) => [name, formatDuration(of(tasks, row))])
          )
        }}
      />
      {tasks.errorMessages.has(row) && (
        <Preformatted>{tasks.errorMessages.get(row) ?? ''}</Preformatted>
      )}
    </>
  );
  return <Table {...{ title, rows, columns, details }} empty="" />;
}

function killColumn(session: ILiveSession, tasks: TaskTable): IColumn<number> {
  const value = (row: number): string => (tasks.status(row) === 'RUNNING' ? 'Kill' : '');
  const render = (row: number): React.ReactNode => {
    const id = tasks.value(row, COLUMN.taskId);
    return (
      value(row) && (
        <Action aria-label={`Kill task ${id}`} onClick={() => session.kill('task', id)}>
          Kill
        </Action>
      )
    );
  };
  return { title: 'Try again', value, render };
}

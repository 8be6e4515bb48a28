import React from 'react';

import type { IThread } from '../../../model/kernel/session-details';
import { Action } from '../../action';
import { Pending, useLoaded } from '../../loading';
import type { IColumn } from '../columns';
import { Text } from '../parts';
import type { ILiveSession } from '../surroundings';
import { Table } from '../table';

const COLUMNS: IColumn<IThread>[] = [
  { title: 'Thread', value: thread => thread.name },
  { title: 'State', value: thread => thread.state.toLowerCase().replace('_', ' ') },
  {
    title: 'Stack',
    value: thread => thread.frames.join('\n'),
    render: thread => (
      <span className="jp-Sparkwatch-clipped">
        {thread.frames.find(frame => !frame.startsWith('java.')) ?? thread.frames[0]}
      </span>
    )
  }
];

/** The threads that run tasks come first. */
export function Threads({
  session,
  executorId
}: {
  session: ILiveSession;
  executorId: string;
}): React.JSX.Element {
  const dump = useLoaded(async () => {
    const isTask = ({ name }: IThread): number => Number(name.includes('(TID '));
    return (await session.readThreads(executorId)).sort((a, b) => isTask(b) - isTask(a));
  }, executorId);
  return (
    <>
      <Pending of={dump} />
      {dump.value && (
        <Table
          title={`Threads of executor ${executorId}`}
          rows={dump.value}
          columns={COLUMNS}
          details={({ frames }) => frames.length > 0 && <Text>{frames.join('\n')}</Text>}
          empty="Spark gave no threads."
        />
      )}
      <Action onClick={dump.reload}>Take it again</Action>
    </>
  );
}

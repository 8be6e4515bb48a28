import React from 'react';

import type { IThread } from '../../../../model/kernel/session-details';
import { Action } from '../../../controls/action';
import { LoadingNote, useLoaded } from '../../../controls/loading';
import type { ILiveSession } from '../../host-contexts';
import { Preformatted } from '../../parts/text';
import type { IColumn } from '../../table/columns';
import { Table } from '../../table/table';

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

/** An executor's thread dump. The threads that run tasks come first. */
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
      <LoadingNote of={dump} />
      {dump.value && (
        <Table
          title={`Threads of executor ${executorId}`}
          rows={dump.value}
          columns={COLUMNS}
          details={({ frames }) =>
            frames.length > 0 && <Preformatted>{frames.join('\n')}</Preformatted>
          }
          empty="Spark gave no threads."
        />
      )}
      <Action onClick={dump.reload}>Take it again</Action>
    </>
  );
}

import React from 'react';

import { formatBytes, formatCount } from '../../analysis/format';
import type { IEmitterStatus } from '../../model/kernel/emitter-status';
import { LoadingNote, useLoaded } from '../controls/loading';
import { Note } from '../controls/note';

const REFRESH_MS = 2000;

export function EmitterState(props: {
  sessionId: string;
  read: () => Promise<IEmitterStatus>;
}): React.JSX.Element {
  // The reading goes on after the emitter is done. A JVM's next session is at first given the
  // previous session's status, which says that it is done.
  const loaded = useLoaded(props.read, props.sessionId, REFRESH_MS);
  const { destinations = [], notes = [], isDone } = loaded.value ?? {};
  return (
    <>
      <LoadingNote of={loaded} />
      {destinations.length > 0 && (
        <table className="jp-Sparkwatch-grid">
          <thead>
            <tr>
              <th scope="col">Destination</th>
              <th scope="col">Sent</th>
              <th scope="col">Waiting</th>
            </tr>
          </thead>
          <tbody>
            {destinations.map(({ name, type, sent, waitingBytes }) => (
              <tr key={name}>
                <th scope="row" title={type}>
                  {name}
                </th>
                <td>{formatCount(sent)}</td>
                <td>{waitingBytes ? formatBytes(waitingBytes) : 'nothing'}</td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
      {destinations.map(({ name, lastError, isFailing }) =>
        isFailing ? (
          <Note key={name} severity="warning">
            <p>
              {name} is failing. {lastError}
            </p>
          </Note>
        ) : (
          lastError && (
            <p key={name} className="jp-Sparkwatch-quiet">
              {name} works again. Its last error: {lastError}
            </p>
          )
        )
      )}
      {notes.map(note => (
        <Note key={note} severity={destinations.length || !isDone ? 'warning' : 'info'}>
          <p>{note}</p>
        </Note>
      ))}
      {loaded.value && destinations.length + notes.length === 0 && (
        <p className="jp-Sparkwatch-quiet">It starts with the application.</p>
      )}
      {isDone && destinations.length > 0 && (
        <p className="jp-Sparkwatch-quiet">All has been delivered.</p>
      )}
    </>
  );
}

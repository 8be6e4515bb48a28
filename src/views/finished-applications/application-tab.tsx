import React, { useEffect, useState } from 'react';

import type { ReadState } from '../../analysis/application/inspector-data';
import { Action } from '../controls/action';
import { Note } from '../controls/note';
import { type IInspectorProps, Inspector } from '../inspector/inspector';

export interface IApplicationTabProps {
  title: string;
  attemptId?: string;
  /** Starts reading the application, and returns a function that cancels the reading. */
  read: (
    attemptId: string | undefined,
    onState: (state: ReadState<IInspectorProps>) => void
  ) => () => void;
}

const STARTING: ReadState<IInspectorProps> = { progress: { done: 0 } };

/** Shows the progress of reading a finished application, and then its inspector. */
export function ApplicationTab({
  title,
  attemptId,
  read
}: IApplicationTabProps): React.JSX.Element {
  // Setting a new object reads the application again. Setting undefined cancels the reading.
  const [wanted, setWanted] = useState<{ attemptId?: string } | undefined>({ attemptId });
  const [state, setState] = useState<ReadState<IInspectorProps>>(STARTING);
  useEffect(() => wanted && read(wanted.attemptId, setState), [read, wanted]);
  const start = (id: string | undefined): void => {
    setState(STARTING);
    setWanted({ attemptId: id });
  };
  if ('result' in state) {
    const { attemptId: shown, attemptIds } = state.result.summary;
    return (
      <Inspector {...state.result}>
        {attemptIds.length > 1 && (
          <select aria-label="Attempt" value={shown} onChange={event => start(event.target.value)}>
            {attemptIds.map(each => (
              <option key={each} value={each}>
                Attempt {each}
              </option>
            ))}
          </select>
        )}
        <Action onClick={() => start(shown)}>Read again</Action>
      </Inspector>
    );
  }
  const { done = 0, total } = 'progress' in state ? state.progress : {};
  return (
    <>
      <h2>{title}</h2>
      {wanted && 'progress' in state ? (
        <div className="jp-Sparkwatch-actions">
          <progress aria-label="Reading" value={total && done / total} />
          <Action onClick={() => setWanted(undefined)}>Cancel</Action>
        </div>
      ) : (
        <Note severity={wanted ? 'error' : 'info'}>
          <p role="alert">{'fault' in state ? state.fault : 'Reading was cancelled.'}</p>
          <Action onClick={() => start(wanted?.attemptId ?? attemptId)}>Read again</Action>
        </Note>
      )}
    </>
  );
}

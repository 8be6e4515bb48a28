import React from 'react';

import type { IConfigureCheck } from '../../model/settings/configure-cell';
import { Action } from '../controls/action';
import { Mark } from '../controls/icons';

export interface IConfigureNotesProps {
  source: string;
  check: IConfigureCheck;
  onMend: (source: string) => void;
}

/** The errors and warnings that a `%%configure` cell would get if it were run. */
export function ConfigureNotes({ source, check, onMend }: IConfigureNotesProps): React.JSX.Element {
  const { notes, mended } = check;
  const lastError = notes.findLast(note => note.severity === 'error');
  return (
    <div className="jp-Sparkwatch-checks" role="status" aria-label="Checks of %%configure">
      {notes.map((note, position) => {
        const line = source.slice(0, note.from).split('\n').length;
        return (
          <div key={position} className="jp-Sparkwatch-note" data-severity={note.severity}>
            <Mark of={note.severity} />
            <p>
              <span className="jp-Sparkwatch-spoken">{note.severity}: </span>
              {line > 1 && <span className="jp-Sparkwatch-quiet">Line {line}. </span>}
              {note.message}
              {mended !== null && note === lastError && (
                <Action title={mended} onClick={() => onMend(mended)}>
                  Rewrite the cell
                </Action>
              )}
            </p>
          </div>
        );
      })}
    </div>
  );
}

import React, { createContext, useContext } from 'react';

import { type ICodePlace, labelInFile } from '../../model/kernel/code';
import { Action } from './action';

/** What a notebook knows of the user's lines. */
export interface ILines {
  /** Such as "line 2", or "[3] line 4" for a line of another cell. */
  labelOf: (place: ICodePlace) => string;
  /** Undefined outside a notebook. */
  goTo?: (place: ICodePlace) => void;
}

export const Lines = createContext<ILines>({ labelOf: labelInFile });

/** A line of the user's. A click goes there. */
export function LineLink({
  place,
  isAction
}: {
  place?: ICodePlace;
  isAction?: boolean;
}): React.JSX.Element | null {
  const { labelOf, goTo } = useContext(Lines);
  if (!place) {
    return null;
  }
  const label = labelOf(place) + (isAction ? ', the action' : '');
  const tip = isAction ? 'This line ran the work. Which line made it is not sure.' : place.file;
  return (
    <span className="jp-Sparkwatch-lineLink" title={tip}>
      {goTo ? <Action onClick={() => goTo(place)}>{label}</Action> : label}
    </span>
  );
}

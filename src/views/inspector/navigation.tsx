import React, { createContext, useContext } from 'react';

import type { IApplicationSummary } from '../../analysis/application/application-summary';
import type { IThresholds } from '../../analysis/findings/thresholds';
import type { IScope } from '../../analysis/scope/scope';
import { Action } from '../action';
import type { IPlace, TabName } from '../../analysis/inspection/place';

export interface ITabProps {
  scope: IScope;
  summary: IApplicationSummary;
  place: IPlace;
  inspectorId: string;
  thresholds: IThresholds;
}

export const Go = createContext<(place: IPlace) => void>(() => undefined);

const NOUNS: Partial<Record<TabName, string>> = {
  Jobs: 'Job',
  Stages: 'Stage',
  Executors: 'Executor',
  SQL: 'Query'
};
const MOST_LINKS = 6;

/** Ids that lead to their own tab. */
export function Ids({
  tab,
  ids,
  most = MOST_LINKS
}: {
  tab: TabName;
  ids: readonly (number | string | undefined)[];
  most?: number;
}): React.JSX.Element {
  const go = useContext(Go);
  const known = ids.filter(id => id !== undefined);
  return (
    <span className="jp-Sparkwatch-ids">
      {known.slice(0, most).map(id => (
        <Action
          key={id}
          aria-label={`${NOUNS[tab]} ${id}`}
          onClick={() => go({ tab, id: String(id) })}
        >
          {id}
        </Action>
      ))}
      {known.length > most && ` +${known.length - most}`}
    </span>
  );
}

export function BackTo({ tab, children }: { tab: TabName; children: string }): React.JSX.Element {
  const go = useContext(Go);
  return <Action onClick={() => go({ tab })}>← {children}</Action>;
}

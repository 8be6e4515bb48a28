import React, { createContext, useContext } from 'react';

import type { IApplicationSummary } from '../../analysis/application/application-summary';
import type { IThresholds } from '../../analysis/findings/thresholds';
import type { IPlace, TabName } from '../../analysis/inspection/place';
import type { IScope } from '../../analysis/scope/scope';
import { Action } from '../controls/action';

export interface ITabProps {
  scope: IScope;
  summary: IApplicationSummary;
  place: IPlace;
  inspectorId: string;
  thresholds: IThresholds;
}

/** Takes the inspector to a tab, and to a job, stage, executor or query in it. */
export const GoTo = createContext<(place: IPlace) => void>(() => undefined);

const NOUNS: Partial<Record<TabName, string>> = {
  Jobs: 'Job',
  Stages: 'Stage',
  Executors: 'Executor',
  SQL: 'Query'
};
const MAX_LINKS = 6;

/** Each id is a button that shows its job, stage, executor or query in `tab`. */
export function IdLinks({
  tab,
  ids,
  most = MAX_LINKS
}: {
  tab: TabName;
  ids: readonly (number | string | undefined)[];
  most?: number;
}): React.JSX.Element {
  const go = useContext(GoTo);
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
  const go = useContext(GoTo);
  return <Action onClick={() => go({ tab, id: '' })}>← {children}</Action>;
}

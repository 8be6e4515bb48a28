import React, { useContext, useEffect, useReducer } from 'react';

import { formatDuration } from '../../analysis/format';
import { describeResources, type ISessionSummary } from '../../analysis/run/session-summary';
import type { ISessionFacts } from '../../model/kernel/session';
import { Action, Link } from '../controls/action';
import { IsVisible } from '../controls/loading';
import { ExpiryNote, Note } from '../controls/note';
import type { INotebookView } from './panel-props';

export interface ISessionDetailsProps {
  notebook: INotebookView;
  session: ISessionSummary;
  facts: ISessionFacts;
}

export function SessionDetails(props: ISessionDetailsProps): React.JSX.Element {
  const { notebook, session, facts } = props;
  const isAlive = session.state !== 'stopped';
  const isTicking = useContext(IsVisible) && isAlive;
  const [, tick] = useReducer((count: number) => count + 1, 0);
  useEffect(() => {
    const timer = isTicking ? window.setInterval(tick, 1000) : undefined;
    return () => window.clearInterval(timer);
  }, [isTicking]);
  const { livy } = facts;
  return (
    <>
      {livy?.fault && (
        <Note severity="warning">
          <p>Waiting for Livy. {livy.fault}</p>
        </Note>
      )}
      {session.expiresInMinutes !== undefined && <ExpiryNote minutes={session.expiresInMinutes} />}
      <dl>
        {rowsOf(props).map(([term, value]) => (
          <React.Fragment key={term}>
            <dt>{term}</dt>
            <dd>{value}</dd>
          </React.Fragment>
        ))}
      </dl>
      <div className="jp-Sparkwatch-actions">
        {facts.appId && <Action onClick={notebook.onInspect}>Inspect</Action>}
        {session.uiUrl && <Link href={session.uiUrl}>Spark UI</Link>}
        {facts.historyUrl && <Link href={facts.historyUrl}>History Server</Link>}
        {livy?.logUrl && <Link href={livy.logUrl}>Driver log</Link>}
        {isAlive && session.state !== 'stopping' && <Action onClick={notebook.onStop}>Stop</Action>}
        {!isAlive && !session.problem && facts.kind !== 'connect' && (
          <Action onClick={notebook.onStart}>Start again</Action>
        )}
      </div>
    </>
  );
}

function rowsOf({ notebook, session, facts }: ISessionDetailsProps): [string, string][] {
  const { resources, problem, state } = session;
  const { livy } = facts;
  const age = state === 'stopped' ? NaN : notebook.now() - facts.startedAt;
  const rows = {
    Notebook: notebook.name,
    State: (state === 'starting' && facts.phase) || state,
    [state === 'starting' ? 'Waiting for' : 'Up for']:
      age >= 1000 && formatDuration(Math.floor(age / 1000) * 1000),
    Application: facts.appName,
    Id: facts.appId,
    User: facts.user,
    Master: facts.master,
    Spark: facts.version && facts.version + (facts.kind === 'connect' ? ' (Spark Connect)' : ''),
    Size: !problem && resources && describeResources(resources),
    'Livy session': livy?.id && livy.id + (livy.client === 'sparkmagic' ? ', of sparkmagic' : ''),
    Livy: livy?.version,
    Endpoint: livy?.endpoint.url,
    'Set in': livy?.endpoint.source
  };
  return Object.entries(rows).filter((row): row is [string, string] => !!row[1]);
}

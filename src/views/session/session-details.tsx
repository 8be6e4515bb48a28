import React from 'react';

import { formatBytes, formatCount } from '../../analysis/format';
import type { ISessionSummary } from '../../analysis/session-summary';
import { ProblemNote } from '../note';
import { SparkUiLink } from '../spark-ui-link';

export interface ISessionDetailsProps {
  /** The name of the notebook, if one is open. */
  notebook: string | undefined;
  session: ISessionSummary | undefined;
  isEnabled: boolean;
}

export function SessionDetails(props: ISessionDetailsProps): React.JSX.Element {
  const { session } = props;
  return (
    <div className="jp-Sparkwatch-session">
      <h2>Spark session</h2>
      {session?.problem && <ProblemNote problem={session.problem} />}
      {session?.facts ? (
        <dl>
          {rowsOf(props.notebook, session).map(([term, value]) => (
            <React.Fragment key={term}>
              <dt>{term}</dt>
              <dd>{value}</dd>
            </React.Fragment>
          ))}
        </dl>
      ) : (
        !session?.problem && <p className="jp-Sparkwatch-quiet">{whyEmpty(props)}</p>
      )}
      {session?.uiUrl && <SparkUiLink href={session.uiUrl} />}
    </div>
  );
}

function rowsOf(notebook: string | undefined, session: ISessionSummary): [string, string][] {
  const { facts, resources, problem } = session;
  const live = problem ? undefined : resources;
  const rows = {
    Notebook: notebook,
    State: problem?.title ?? session.state,
    Application: facts?.appName,
    Id: facts?.appId,
    Master: facts?.master,
    Spark: facts?.version && facts.version + (facts.kind === 'connect' ? ' (Spark Connect)' : ''),
    Executors: live && formatCount(live.executors),
    Cores: live && formatCount(live.cores),
    Memory: live?.memory ? formatBytes(live.memory) : undefined,
    'Running jobs': live && formatCount(session.runningJobs)
  };
  return Object.entries(rows).filter((row): row is [string, string] => !!row[1]);
}

function whyEmpty({ notebook, isEnabled }: ISessionDetailsProps): string {
  if (!isEnabled) {
    return 'Sparkwatch is off. Switch it on with "Monitor Spark" in the command palette.';
  }
  return notebook
    ? `${notebook} has no Spark session yet. It shows here as soon as a cell starts one.`
    : 'Open a notebook to see its Spark session.';
}

import React, { useState } from 'react';

import type { IEndpoint, IKernelSession, ILivySession } from '../../model/endpoint';
import { problemOf } from '../../model/problems';
import { Action } from '../controls/action';
import { Mark } from '../controls/icons';
import { LoadingNote, useLoaded } from '../controls/loading';
import { Note } from '../controls/note';
import type { IClusterActions } from './panel-props';

const HELD_REFRESH_MS = 3000;
/** Listing an endpoint's sessions renews no session's heartbeat, so it keeps none of them alive. */
const LISTED_REFRESH_MS = 15_000;
/** Synapse lists a month of ended sessions. */
const ENDED_SHOWN = 5;

export function AllSessions({ cluster }: { cluster: IClusterActions }): React.JSX.Element {
  const overview = useLoaded(cluster.readOverview, '', HELD_REFRESH_MS);
  const { sessions = [], endpoints = [], problems = [] } = overview.value ?? {};
  const local = sessions.filter(session => !session.endpointId);
  const livy = endpoints.filter(endpoint => endpoint.type === 'livy');
  return (
    <>
      <LoadingNote of={overview} />
      {problems.map(problem => (
        <Note key={problem} severity="warning">
          <p>{problem}</p>
        </Note>
      ))}
      {overview.value && local.length + livy.length === 0 && (
        <p className="jp-Sparkwatch-quiet">No notebook has a Spark session.</p>
      )}
      {local.length > 0 && (
        <>
          <h4>In kernels</h4>
          <ul className="jp-Sparkwatch-sessions">
            {local.map(held => (
              <Row
                key={held.id}
                title={held.name ?? 'Spark'}
                session={held}
                held={held}
                cluster={cluster}
                stop={() => cluster.stopHeld(held).then(overview.reload)}
              />
            ))}
          </ul>
        </>
      )}
      {livy.map(endpoint => (
        <EndpointSessions
          key={endpoint.id}
          cluster={cluster}
          endpoint={endpoint}
          held={sessions.filter(session => session.endpointId === endpoint.id)}
        />
      ))}
    </>
  );
}

interface IEndpointProps {
  cluster: IClusterActions;
  endpoint: IEndpoint;
  held: IKernelSession[];
}

function EndpointSessions({ cluster, endpoint, held }: IEndpointProps): React.JSX.Element {
  const subject = [endpoint.id, ...held.map(session => session.livyId)].join();
  const listed = useLoaded(() => cluster.readSessions(endpoint), subject, LISTED_REFRESH_MS);
  const [verdict, setVerdict] = useState('');
  const { sessions = [], isCut } = listed.value ?? {};
  const ended = sessions.filter(session => session.hasEnded).reverse();
  const shown = [...sessions.filter(session => !session.hasEnded), ...ended.slice(0, ENDED_SHOWN)];
  const check = (): void => {
    setVerdict('Checking…');
    cluster.checkConnection(endpoint).then(
      ({ dialect, version }) => {
        const service = `Livy${version ? ` ${version}` : ''}${dialect === 'apache' ? '' : ` (${dialect})`}`;
        setVerdict(`${service} answers at ${endpoint.url}. Login: ${endpoint.auth}.`);
        listed.reload();
      },
      (error: unknown) => {
        const { title, cause } = problemOf(error);
        setVerdict(`Failed, ${title}: ${cause}`);
      }
    );
  };
  return (
    <div data-endpoint={endpoint.name}>
      <h4 title={`${endpoint.url}, from ${endpoint.source}`}>
        {endpoint.name}
        <Action onClick={check}>Check connection</Action>
      </h4>
      <output>{verdict}</output>
      <LoadingNote of={listed} />
      {listed.value?.sessions.length === 0 && (
        <p className="jp-Sparkwatch-quiet">It has no sessions.</p>
      )}
      <ul className="jp-Sparkwatch-sessions">
        {shown.map(session => {
          const holder = held.find(each => each.livyId === session.id);
          const stop = (): Promise<void> =>
            holder ? cluster.stopHeld(holder) : cluster.stopListed(endpoint, session);
          return (
            <Row
              key={session.id}
              title={[session.id, session.name].filter(Boolean).join(' · ')}
              session={session}
              held={holder}
              cluster={cluster}
              stop={() => stop().then(listed.reload)}
            />
          );
        })}
      </ul>
      {ended.length > ENDED_SHOWN && (
        <p className="jp-Sparkwatch-quiet">
          Ended, and not shown: {ended.length - ENDED_SHOWN}.
          {isCut && ` Only the newest ${sessions.length} sessions were read.`}
        </p>
      )}
    </div>
  );
}

interface IRowProps {
  title: string;
  session: ILivySession | IKernelSession;
  held: IKernelSession | undefined;
  cluster: IClusterActions;
  stop: () => Promise<void>;
}

function Row({ title, session, held, cluster, stop }: IRowProps): React.JSX.Element {
  const [isStopping, setIsStopping] = useState(false);
  const isAbandoned = !held && 'isAbandoned' in session && session.isAbandoned;
  const notebook = held?.notebook;
  const onStop = (): void => {
    setIsStopping(true);
    void stop().finally(() => setIsStopping(false));
  };
  return (
    <li data-abandoned={isAbandoned}>
      <div>
        <strong>{title}</strong>
        <p className="jp-Sparkwatch-quiet">
          {[session.state, session.user, session.appId].filter(Boolean).join(', ')}
        </p>
        {notebook && <Action onClick={() => cluster.onOpenNotebook(notebook)}>{notebook}</Action>}
        {isAbandoned && (
          <p>
            <Mark of="warning" /> Abandoned: its kernel is gone.
          </p>
        )}
        {!held && !isAbandoned && <p className="jp-Sparkwatch-quiet">No notebook here holds it.</p>}
      </div>
      <Action
        aria-label={`Stop ${title}`}
        aria-disabled={isStopping}
        onClick={isStopping ? undefined : onStop}
      >
        Stop
      </Action>
    </li>
  );
}

import React, { useState } from 'react';

import { formatCount, formatDuration } from '../../analysis/format';
import type { IEndpointOverview } from '../../model/endpoint';
import type { IApplicationList, IListedApplication } from '../../model/recording/application-list';
import { Action } from '../controls/action';
import { LoadingNote, useLoaded } from '../controls/loading';

const MAX_SHOWN = 200;

export interface IHistoryBrowserProps {
  readOverview: () => Promise<IEndpointOverview>;
  readApplications: (endpointId: string) => Promise<IApplicationList>;
  onOpen: (
    endpointId: string,
    application: IListedApplication,
    attemptId: string | undefined
  ) => void;
  /** Opens the table that ranks these applications. */
  onRank: (endpointId: string, applications: IListedApplication[]) => void;
}

export default function HistoryBrowser(props: IHistoryBrowserProps): React.JSX.Element {
  const overview = useLoaded(props.readOverview, '');
  const [chosenId, setChosenId] = useState<string>();
  const servers = overview.value?.endpoints.filter(each => each.type === 'history');
  const server = servers?.find(each => each.id === chosenId) ?? servers?.[0];
  return (
    <>
      <h2>Spark History</h2>
      <LoadingNote of={overview} />
      {servers?.length === 0 && (
        <>
          <p>
            No History Server is configured. Add this to jupyter_server_config.py, and restart
            Jupyter:
          </p>
          <pre className="jp-Sparkwatch-log">
            {
              'c.Sparkwatch.endpoints = {"history": {"type": "history", "url": "http://HOST:18080"}}'
            }
          </pre>
        </>
      )}
      {server && (
        <Applications {...props} endpointId={server.id}>
          <select
            aria-label="History Server"
            value={server.id}
            onChange={event => setChosenId(event.target.value)}
          >
            {servers?.map(({ id, name }) => (
              <option key={id} value={id}>
                {name}
              </option>
            ))}
          </select>
        </Applications>
      )}
    </>
  );
}

function Applications({
  endpointId,
  readApplications,
  onOpen,
  onRank,
  children
}: React.PropsWithChildren<IHistoryBrowserProps & { endpointId: string }>): React.JSX.Element {
  const listed = useLoaded(() => readApplications(endpointId), endpointId);
  const [search, setSearch] = useState('');
  const { applications = [], isCut } = listed.value ?? {};
  const words = search.toLowerCase().split(/\s+/);
  const found = applications.filter(({ id, name, attempts }) => {
    const text = [id, name, attempts[0]?.user].join(' ').toLowerCase();
    return words.every(word => text.includes(word));
  });
  return (
    <>
      <div className="jp-Sparkwatch-actions">
        {children}
        <input
          type="search"
          aria-label="Search"
          placeholder="Name, id or user"
          value={search}
          onChange={event => setSearch(event.target.value)}
        />
        <Action onClick={listed.reload}>Refresh</Action>
        {found.length > 1 && (
          <Action onClick={() => onRank(endpointId, found)}>Rank these by time lost</Action>
        )}
      </div>
      <LoadingNote of={listed} />
      {listed.value && (
        <p className="jp-Sparkwatch-quiet" role="status">
          {formatCount(found.length)} of {isCut && 'the newest '}
          {formatCount(applications.length)}
          {found.length > MAX_SHOWN && `; the first ${MAX_SHOWN} are shown`}
        </p>
      )}
      {found.length > 0 && (
        <ApplicationTable
          applications={found.slice(0, MAX_SHOWN)}
          onOpen={(...which) => onOpen(endpointId, ...which)}
        />
      )}
    </>
  );
}

interface IApplicationTableProps {
  applications: IListedApplication[];
  onOpen: (application: IListedApplication, attemptId: string | undefined) => void;
}

function ApplicationTable({ applications, onOpen }: IApplicationTableProps): React.JSX.Element {
  return (
    <table className="jp-Sparkwatch-grid" aria-label="Applications">
      <thead>
        <tr>
          {['Name', 'Id', 'Attempt', 'User', 'Started', 'Time'].map(column => (
            <th key={column} scope="col">
              {column}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {applications.flatMap(application =>
          application.attempts.map(({ attemptId, user, startTime, duration = 0, isComplete }) => (
            <tr key={`${application.id} ${attemptId}`}>
              <th scope="row">
                <Action onClick={() => onOpen(application, attemptId)}>
                  {application.name || application.id}
                </Action>
              </th>
              <td>{application.id}</td>
              <td>{attemptId}</td>
              <td>{user}</td>
              <td>{startTime && new Date(startTime).toLocaleString()}</td>
              <td>{isComplete ? formatDuration(duration) : 'not ended'}</td>
            </tr>
          ))
        )}
      </tbody>
    </table>
  );
}

import React, { useState } from 'react';

import { compareSettings, type ISettingRow } from '../../analysis/settings/comparison';
import { memoryOfSession } from '../../analysis/settings/executor-memory';
import type { ISessionFacts } from '../../model/kernel/session';
import { Action } from '../controls/action';
import { Mark } from '../controls/icons';
import { LoadingNote, useLoaded } from '../controls/loading';
import { MemoryPicture } from './memory-picture';
import type { INotebookView } from './panel-props';

/** The requested settings beside the effective settings, and a picture of an executor's memory. */
export function Configuration({
  notebook,
  facts
}: {
  notebook: INotebookView;
  facts: ISessionFacts;
}): React.JSX.Element {
  const isReadable = facts.state === 'running' && facts.readable;
  const effective = useLoaded(
    () => (isReadable ? notebook.readSettings() : Promise.resolve(null)),
    `${facts.id} ${isReadable}`
  );
  const [search, setSearch] = useState('');
  const [showsAll, setShowsAll] = useState(false);
  const rows = compareSettings(facts, effective.value ?? undefined, notebook.workers);
  const words = search.trim().toLowerCase();
  const shown = rows.filter(row =>
    words ? row.key.toLowerCase().includes(words) : showsAll || row.isMain
  );
  return (
    <>
      <LoadingNote of={effective} />
      {effective.value === null && (
        <p className="jp-Sparkwatch-quiet">Spark cannot be read, so only the request is known.</p>
      )}
      <input
        type="search"
        aria-label="Search the settings"
        placeholder="Search the settings"
        value={search}
        onChange={event => setSearch(event.target.value)}
      />
      <table className="jp-Sparkwatch-grid jp-Sparkwatch-settings">
        <thead>
          <tr>
            <th scope="col">Requested</th>
            <th scope="col">Effective</th>
            <th scope="col">From</th>
          </tr>
        </thead>
        {shown.map(row => (
          <Setting key={row.key} row={row} />
        ))}
      </table>
      {!words && rows.some(row => !row.isMain) && (
        <Action onClick={() => setShowsAll(!showsAll)}>
          {showsAll ? 'Show fewer' : `Show all ${rows.length} settings`}
        </Action>
      )}
      {effective.value && (
        <MemoryPicture {...memoryOfSession(facts, effective.value, notebook.workers)} />
      )}
    </>
  );
}

function Setting({ row }: { row: ISettingRow }): React.JSX.Element {
  return (
    <tbody data-setting={row.key} data-differs={row.differs}>
      <tr>
        <th scope="rowgroup" colSpan={3}>
          {row.key}
        </th>
      </tr>
      <tr>
        <td>{row.requested ?? '–'}</td>
        <td>
          {row.differs && (
            <span role="img" aria-label="Not as requested" title="Not as requested">
              <Mark of="warning" />
            </span>
          )}
          {row.effective ?? '–'}
        </td>
        <td className="jp-Sparkwatch-quiet">{row.origin}</td>
      </tr>
    </tbody>
  );
}

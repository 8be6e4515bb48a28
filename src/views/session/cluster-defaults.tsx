import React from 'react';

import { plural } from '../../analysis/format';
import { defaultsHistory, type IDefaultsChange } from '../../analysis/settings/defaults-history';
import type { IEndpoint } from '../../model/endpoint';
import { LoadingNote, useLoaded } from '../controls/loading';
import type { IClusterActions } from './panel-props';

export function ClusterDefaults({ cluster }: { cluster: IClusterActions }): React.JSX.Element {
  const overview = useLoaded(cluster.readOverview, '');
  const endpoints = overview.value?.endpoints.filter(endpoint => endpoint.type === 'ambari');
  return (
    <>
      <LoadingNote of={overview} />
      {endpoints?.length === 0 && (
        <p className="jp-Sparkwatch-quiet">
          These come from Ambari. Add an endpoint of type &quot;ambari&quot; to Sparkwatch.endpoints
          in Jupyter&apos;s configuration.
        </p>
      )}
      {endpoints?.map(endpoint => (
        <Defaults key={endpoint.id} cluster={cluster} endpoint={endpoint} />
      ))}
    </>
  );
}

function Defaults({
  cluster,
  endpoint
}: {
  cluster: IClusterActions;
  endpoint: IEndpoint;
}): React.JSX.Element {
  const defaults = useLoaded(() => cluster.readDefaults(endpoint), endpoint.id);
  const { type, versions = [] } = defaults.value ?? {};
  return (
    <>
      <h4>{[endpoint.name, type].filter(Boolean).join(': ')}</h4>
      <LoadingNote of={defaults} />
      {versions
        .filter(version => version.current)
        .toSorted((a, b) => Number(b.group === 'Default') - Number(a.group === 'Default'))
        .map(({ version, group, settings }) => (
          <details key={version} open={group === 'Default'}>
            <summary>
              {group === 'Default' ? 'Now' : `Now, for the hosts of ${group}`}:{' '}
              {plural(Object.keys(settings).length, 'setting')}
            </summary>
            <ul className="jp-Sparkwatch-values">
              {Object.entries(settings)
                .sort()
                .map(([key, value]) => (
                  <li key={key}>
                    <strong>{key}</strong> {value}
                  </li>
                ))}
            </ul>
          </details>
        ))}
      {defaultsHistory(versions).map(change => (
        <Change key={change.version.version} {...change} />
      ))}
    </>
  );
}

function Change({ version, changes }: IDefaultsChange): React.JSX.Element {
  const { time, user, note, group } = version;
  const when =
    time && new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
  return (
    <div className="jp-Sparkwatch-change" data-version={version.version}>
      <p>
        <strong>Version {version.version}</strong>{' '}
        <span className="jp-Sparkwatch-quiet">
          {[group !== 'Default' && group, when, user].filter(Boolean).join(', ')}
        </span>
      </p>
      {note && <p>{note}</p>}
      {!changes && <p className="jp-Sparkwatch-quiet">The oldest that was read.</p>}
      <ul className="jp-Sparkwatch-values">
        {changes?.map(({ key, before, after }) => (
          <li key={key}>
            <strong>{key}</strong> {before === undefined ? 'added:' : <del>{before}</del>}
            {before !== undefined && ' →'} {after === undefined ? 'removed' : <ins>{after}</ins>}
          </li>
        ))}
      </ul>
    </div>
  );
}

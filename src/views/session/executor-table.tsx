import React, { useState } from 'react';

import { formatBytes, plural } from '../../analysis/format';
import { describeTasks } from '../../analysis/settings/executor-words';
import type { IExecutor } from '../../model/application/records';
import { Action } from '../controls/action';

const PAGE = 50;

export function ExecutorTable({ workers }: { workers: readonly IExecutor[] }): React.JSX.Element {
  const [shown, setShown] = useState(PAGE);
  if (workers.length === 0) {
    return <p className="jp-Sparkwatch-quiet">The cluster has given this session no executors.</p>;
  }
  const sorted = workers.toSorted((a, b) => Number(a.id) - Number(b.id));
  return (
    <>
      <table className="jp-Sparkwatch-grid">
        <thead>
          <tr>
            <th scope="col">Id</th>
            <th scope="col">Cores</th>
            <th scope="col">Tasks</th>
            <th scope="col" title="Cached data, of the memory for execution and storage">
              Memory
            </th>
          </tr>
        </thead>
        <tbody>
          {sorted.slice(0, shown).map(executor => (
            <tr key={executor.id}>
              <th scope="row" title={executor.hostPort}>
                {executor.id}
                {Object.entries(executor.executorLogs).map(([name, href]) => (
                  <a key={name} href={href} target="_blank" rel="noopener noreferrer">
                    {name}
                  </a>
                ))}
              </th>
              <td>{executor.totalCores}</td>
              <td>{describeTasks(executor)}</td>
              <td>
                {formatBytes(executor.memoryUsed)} of {formatBytes(executor.maxMemory)}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      {shown < sorted.length && (
        <Action onClick={() => setShown(Infinity)}>
          Show all {plural(sorted.length, 'executor')}
        </Action>
      )}
    </>
  );
}

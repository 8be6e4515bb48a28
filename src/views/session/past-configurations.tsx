import React from 'react';

import { formatDuration } from '../../analysis/format';
import { configurationsOf } from '../../analysis/saved-runs/configurations';
import { defaultOf } from '../../analysis/settings/spark-defaults';
import { Action } from '../controls/action';
import type { INotebookView } from './panel-props';

/** The configurations that the notebook has run under, each with its cells' times. */
export function PastConfigurations({ notebook }: { notebook: INotebookView }): React.JSX.Element {
  const all = configurationsOf(notebook.readHistories());
  const version = notebook.session?.facts?.version;
  if (all.length < 2) {
    return (
      <p className="jp-Sparkwatch-quiet">
        Run a cell again under other settings, and their times are set side by side here.
      </p>
    );
  }
  return (
    <>
      {all.map(({ settings, keys, times, isBest }, index) => (
        <div
          key={index}
          className="jp-Sparkwatch-past"
          role="group"
          aria-label={`Configuration ${index + 1}`}
          data-best={isBest}
        >
          <div className="jp-Sparkwatch-actions">
            <strong>
              Configuration {index + 1}
              {isBest && ', the fastest'}
            </strong>
            <Action onClick={() => notebook.onRestore(settings)}>Restore</Action>
          </div>
          {keys.map(key => (
            <div key={key} className="jp-Sparkwatch-quiet">
              {key.replace(/^spark\./, '')} = {settings[key] ?? defaultOf(key, version) ?? 'unset'}
            </div>
          ))}
          <table className="jp-Sparkwatch-grid">
            <tbody>
              {times.map(({ label, ms, isBest: isLeast }) => (
                <tr key={label}>
                  <th scope="row">{label}</th>
                  <td>{isLeast ? <strong>{formatDuration(ms)}</strong> : formatDuration(ms)}</td>
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      ))}
    </>
  );
}

import React from 'react';

import type { ISettingChange } from '../../analysis/findings/rule';

export interface IChangePreviewProps {
  changes: readonly ISettingChange[];
  /** The source of the cell that would be added. */
  source: string | undefined;
  /** The changes that belong in the `%%configure` cell. */
  others: readonly ISettingChange[];
  /** The changes to settings that the user's cell sets itself, and which are made in that cell. */
  inPlace: readonly ISettingChange[];
}

export function ChangePreview({
  changes,
  source,
  others,
  inPlace
}: IChangePreviewProps): React.JSX.Element {
  const keys = (isSet: boolean): string =>
    others.flatMap(({ key, to }) => ((to !== undefined) === isSet ? key : [])).join(', ');
  return (
    <div className="jp-Sparkwatch-preview">
      <table className="jp-Sparkwatch-grid">
        <thead>
          <tr>
            <th scope="col">Setting</th>
            <th scope="col">Now</th>
            <th scope="col">New</th>
          </tr>
        </thead>
        <tbody>
          {changes.map(({ key, from = 'unset', to = 'unset' }) => (
            <tr key={key}>
              <th scope="row">{key}</th>
              <td>{from}</td>
              <td>{to}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {source && (
        <>
          <p>This cell is added, and not run:</p>
          <pre className="jp-Sparkwatch-log">{source}</pre>
        </>
      )}
      {inPlace.length > 0 && (
        <p>
          Your cell sets {inPlace.map(each => each.key).join(', ')} itself. The value is changed
          there.
        </p>
      )}
      {keys(true) && (
        <p>The %%configure cell gets {keys(true)}. That takes effect when you restart Spark.</p>
      )}
      {keys(false) && <p>Remove {keys(false)} from the %%configure cell yourself.</p>}
    </div>
  );
}

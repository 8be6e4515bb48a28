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
      {keys(false) && <p>{keys(false)} is taken out of the %%configure cell, if it is there.</p>}
    </div>
  );
}

/** What was done, and what the person does next. `isWritten` says whether `%%configure` changed. */
export function describeOutcome({
  source,
  inPlace,
  others,
  isWritten
}: Omit<IChangePreviewProps, 'changes'> & { isWritten: boolean }): string {
  const unset = others.flatMap(({ key, to }) => (to === undefined ? key : [])).join(', ');
  const needsRestart = isWritten || others.some(({ to }) => to !== undefined);
  const sentences = [
    source && 'A cell was added.',
    inPlace.length > 0 && 'Your cell has the change.',
    needsRestart &&
      'The %%configure cell has the change. Restart Spark from the status bar to use it.',
    !needsRestart && source && 'Run it, and then your cell again.',
    !needsRestart && !source && inPlace.length > 0 && 'Run it again.',
    !isWritten &&
      unset &&
      `No %%configure cell sets ${unset}. Remove it where it is set: the session panel shows where.`
  ];
  return sentences.filter(Boolean).join(' ');
}

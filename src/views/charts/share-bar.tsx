import React from 'react';

/** A share from 0 to 1. Screen readers skip it, as the figure beside it says the same. */
export function ShareBar({ share }: { share: number }): React.JSX.Element {
  return (
    <span className="jp-Sparkwatch-share" aria-hidden="true">
      <span style={{ width: `${100 * share}%` }} />
    </span>
  );
}

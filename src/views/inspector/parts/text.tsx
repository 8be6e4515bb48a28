/** The forms in which a tab shows text. */

import React from 'react';

/** A list of terms and their values. A term without a value is left out. */
export function Facts({ of }: { of: Record<string, React.ReactNode> }): React.JSX.Element {
  return (
    <dl>
      {Object.entries(of).map(([term, value]) =>
        value || value === 0 ? (
          <div key={term}>
            <dt className="jp-Sparkwatch-quiet">{term}</dt>
            <dd>{value}</dd>
          </div>
        ) : null
      )}
    </dl>
  );
}

export function Preformatted({ children }: { children: string }): React.JSX.Element {
  return (
    <pre className="jp-Sparkwatch-log" tabIndex={0}>
      {children}
    </pre>
  );
}

export function Quiet({ children }: React.PropsWithChildren): React.JSX.Element {
  return <p className="jp-Sparkwatch-quiet">{children}</p>;
}

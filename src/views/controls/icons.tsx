/** The views' icons. Each is drawn on a grid of 24 by 24, in the colour of the text around it. */

import React from 'react';

/** Sparkwatch's own sign, a bolt, as an SVG path. A host makes its own kind of icon from it. */
export const SPARK_PATH = 'M14 2 5 13.5h5.5L9 22l10-12.5h-6z';

function solid(path: string): React.JSX.Element {
  return (
    <svg viewBox="0 0 24 24" fill="currentColor" fillRule="evenodd">
      <path d={path} />
    </svg>
  );
}

function outlined(path: string, width = 2.2): React.JSX.Element {
  return (
    <svg viewBox="0 0 24 24" fill="none" stroke="currentColor" strokeWidth={width}>
      <path d={path} />
    </svg>
  );
}

/** Each state has a shape of its own, so colour is never the only signal. */
const MARKS = {
  waiting: solid('M12 5a7 7 0 1 0 0 14 7 7 0 0 0 0-14zm0 2a5 5 0 1 1 0 10 5 5 0 0 1 0-10z'),
  running: solid('M12 6a6 6 0 1 0 0 12 6 6 0 0 0 0-12z'),
  succeeded: outlined('M4 12.5l5 5 11-11'),
  failed: outlined('M6 6l12 12M18 6 6 18'),
  cancelled: solid('M7 6h10l1 1v10l-1 1H7l-1-1V7z'),
  info: solid('M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zm-1 4h2v2h-2zm0 4h2v6h-2z'),
  warning: solid('M12 3 22 20H2zm-1 6v6h2V9zm0 7.5v2h2v-2z'),
  error: solid('M8 2h8l6 6v8l-6 6H8l-6-6V8zm2.8 4.5v7h2.4v-7zm0 8.8v2.4h2.4v-2.4z')
};

/** The icon of a state or a severity. Screen readers skip it, as the words beside it say the same. */
export const Mark = React.memo(function Mark({ of }: { of: keyof typeof MARKS }) {
  return (
    <span className="jp-Sparkwatch-mark" data-mark={of} aria-hidden="true">
      {MARKS[of]}
    </span>
  );
});

/** It points right, and turns down while its parent has `aria-expanded="true"`. */
export const CARET = (
  <span className="jp-Sparkwatch-mark jp-Sparkwatch-caret" aria-hidden="true">
    {solid('M9.5 7l5 5-5 5z')}
  </span>
);

/** An arrow that leaves a box, for a link that opens a new tab. */
export const NEW_TAB_ICON = (
  <span className="jp-Sparkwatch-mark" aria-hidden="true">
    {outlined('M12 4H4v16h16v-8M15 2.5h6.5V9M21.5 2.5 13 11', 1.6)}
  </span>
);

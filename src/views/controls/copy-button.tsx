import React, { useState } from 'react';

import { Action } from './action';

export function CopyButton({
  text,
  children
}: {
  text: () => string;
  children: string;
}): React.JSX.Element {
  const [outcome, setOutcome] = useState<string>();
  // A page that is not served over https has no `navigator.clipboard`.
  const copy = (): void => {
    const fill = (event: ClipboardEvent): void => {
      event.clipboardData?.setData('text/plain', text());
      event.preventDefault();
    };
    document.addEventListener('copy', fill, { once: true });
    setOutcome(document.execCommand('copy') ? 'Copied' : 'Not copied');
    document.removeEventListener('copy', fill);
  };
  return (
    <Action onClick={copy} onBlur={() => setOutcome(undefined)}>
      {outcome ?? children}
    </Action>
  );
}

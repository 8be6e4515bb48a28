import React from 'react';

import { Action } from '../controls/action';
import { CopyButton } from '../controls/copy-button';

/** The frame of a probe: its title, its buttons, and what it has found. */
export function ProbePanel({
  title,
  buttons,
  onClose,
  children
}: React.PropsWithChildren<{
  title: string;
  buttons: React.ReactNode;
  onClose: () => void;
}>): React.JSX.Element {
  return (
    <section className="jp-Sparkwatch-probe" aria-label={title}>
      <div className="jp-Sparkwatch-actions">
        <strong>{title}</strong>
        {buttons}
        <Action onClick={onClose}>Close</Action>
      </div>
      {children}
    </section>
  );
}

export function CodeToCopy({ children }: { children: string }): React.JSX.Element {
  return (
    <div className="jp-Sparkwatch-code">
      <pre className="jp-Sparkwatch-log" tabIndex={0}>
        {children}
      </pre>
      <CopyButton text={() => children}>Copy</CopyButton>
    </div>
  );
}

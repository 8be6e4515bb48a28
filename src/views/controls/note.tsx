import React from 'react';

import type { IFinding } from '../../analysis/findings/rule';
import { describeExpiry } from '../../analysis/run/run-words';
import type { IProblem } from '../../model/problems';
import { Action } from './action';
import { Mark } from './icons';

export interface INoteProps {
  severity: IFinding['severity'];
  children: React.ReactNode;
  'data-finding'?: string;
  'data-line'?: number;
  'data-problem'?: string;
}

export function Note({ severity, children, ...attributes }: INoteProps): React.JSX.Element {
  return (
    <div className="jp-Sparkwatch-note" data-severity={severity} {...attributes}>
      <Mark of={severity} />
      <div>{children}</div>
    </div>
  );
}

export interface IProblemNoteProps {
  problem: IProblem;
  /** Offered for a session that has ended by itself. */
  onStartAgain?: () => void;
}

export function ProblemNote({ problem, onStartAgain }: IProblemNoteProps): React.JSX.Element {
  const { kind, cause, remedy, log } = problem;
  return (
    <Note severity={kind === 'ui-out-of-reach' ? 'info' : 'warning'} data-problem={kind}>
      <p>{cause}</p>
      {remedy && <p className="jp-Sparkwatch-quiet">{remedy}</p>}
      {log && (
        <details>
          <summary>The end of its log</summary>
          <pre className="jp-Sparkwatch-log" tabIndex={0}>
            {log}
          </pre>
        </details>
      )}
      {log !== undefined && onStartAgain && (
        <Action onClick={onStartAgain}>
          {kind === 'session-no-room' ? 'Stop the old session first' : 'Start again'}
        </Action>
      )}
    </Note>
  );
}

export function ExpiryNote({ minutes }: { minutes: number }): React.JSX.Element {
  const [warning, remedy] = describeExpiry(minutes);
  return (
    <Note severity="warning" data-problem="session-expiring">
      <p>{warning}</p>
      <p className="jp-Sparkwatch-quiet">{remedy}</p>
    </Note>
  );
}

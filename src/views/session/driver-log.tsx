import React from 'react';

import type { ISessionFacts } from '../../model/kernel/session';
import { LogView } from '../controls/log-view';

const REFRESH_MS = 3000;

export function DriverLog({
  facts,
  read
}: {
  facts: ISessionFacts;
  read: () => Promise<string[]>;
}): React.JSX.Element {
  const isAlive = facts.state === 'starting' || facts.state === 'running';
  return facts.kind === 'connect' ? (
    <p className="jp-Sparkwatch-quiet">A Spark Connect server does not give out its log.</p>
  ) : (
    <LogView
      subject={facts.id}
      read={read}
      refreshMs={isAlive ? REFRESH_MS : undefined}
      remark={
        facts.livy?.logUrl ? "This is what Livy has; the driver's own log is linked above." : ''
      }
    />
  );
}

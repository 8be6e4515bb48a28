/** The probes under a cell. This module is loaded when one is first opened. */

import React from 'react';

import type { NotebookMonitor } from '../../../monitor/notebook-monitor';
import { KeysPanel } from '../../../views/probes/keys-panel';
import { ProfilePanel } from '../../../views/probes/profile-panel';

export default function OpenProbes({
  monitor,
  cellId
}: {
  monitor: NotebookMonitor;
  cellId: string;
}): React.JSX.Element {
  const { keys, profile } = monitor.probesOf(cellId);
  return (
    <>
      {keys && <KeysPanel probe={keys} onClose={() => monitor.probe(cellId, 'keys')} />}
      {profile && <ProfilePanel probe={profile} onClose={() => monitor.probe(cellId, 'profile')} />}
    </>
  );
}

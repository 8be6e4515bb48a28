/** The inspector on a notebook's session. This module is loaded when one is first opened. */

import type { NotebookPanel } from '@jupyterlab/notebook';
import React, { useState } from 'react';

import type { IPlace } from '../../../analysis/inspection/place';
import type { Session } from '../../../model/kernel/session';
import { InspectionReader } from '../../../monitor/inspection/inspection-reader';
import { LiveInspector } from '../../../views/inspector/live-inspector';
import { FindingActions, Links } from '../../../views/inspector/host-contexts';
import { findingActions } from '../actions/finding-actions';
import { killAfterAsking } from '../actions/session-actions';
import type { IMonitors } from '../tokens';

export interface ILiveInspectionProps {
  monitors: IMonitors;
  panel: NotebookPanel;
  session: Session;
  /** The cell whose run to show. With no cell, the whole application is shown. */
  cellId?: string;
  place?: IPlace;
  children?: React.ReactNode;
}

export default function LiveInspection(props: ILiveInspectionProps): React.JSX.Element {
  const { monitors, panel, session, cellId, place, children } = props;
  const [reader] = useState(
    () => new InspectionReader(monitors.monitorOf(panel), session, cellId, killAfterAsking)
  );
  return (
    <Links.Provider value={monitors.settings.values}>
      <FindingActions.Provider value={findingActions(monitors, panel, cellId)}>
        <LiveInspector read={reader.read} place={place}>
          {children}
        </LiveInspector>
      </FindingActions.Provider>
    </Links.Provider>
  );
}

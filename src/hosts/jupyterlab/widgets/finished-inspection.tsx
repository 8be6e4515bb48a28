/** The inspector on a log or a History Server. This module is loaded when one is first opened. */

import type { ServerConnection } from '@jupyterlab/services';
import React, { useCallback, useState } from 'react';

import type { IInspectorData, ReadState } from '../../../analysis/application/inspector-data';
import type { IPlace } from '../../../analysis/inspection/place';
import { unpackRecording } from '../../../model/recording/packed-recording';
import { withModel } from '../../../sources/spark-rest/rows-to-model';
import {
  ApplicationTab,
  type IApplicationTabProps
} from '../../../views/finished-applications/application-tab';
import { Links } from '../../../views/inspector/host-contexts';
import { LogWorker } from '../adapters/log-worker';
import type { Settings } from '../adapters/settings';
import type { Origin } from '../worker/messages';

export interface IFinishedInspectionProps {
  serverSettings: ServerConnection.ISettings;
  settings: Settings;
  origin: Origin;
  title: string;
  attemptId?: string;
  wantedPlace?: IPlace;
  /** What is shown instead if the origin turns out to hold several applications. */
  ifSeveral?: React.JSX.Element;
}

export default function FinishedInspection({
  serverSettings,
  settings,
  origin,
  wantedPlace,
  ifSeveral,
  ...tab
}: IFinishedInspectionProps): React.JSX.Element {
  const [hasSeveral, setHasSeveral] = useState(false);
  const read = useCallback<IApplicationTabProps['read']>(
    (attemptId, onState) => {
      const worker = new LogWorker(serverSettings);
      const task = { kind: 'inspect', origin, attemptId, thresholds: settings.thresholds } as const;
      worker.start<ReadState<IInspectorData>>(task, state => {
        if (!('progress' in state)) {
          worker.stop();
        }
        if ('result' in state) {
          const recording = withModel(unpackRecording(state.result.recording));
          onState({ result: { ...state.result, recording, wantedPlace } });
        } else {
          setHasSeveral('hasSeveral' in state && state.hasSeveral === true);
          onState(state);
        }
      });
      return () => worker.stop();
    },
    [serverSettings, settings, origin, wantedPlace]
  );
  if (hasSeveral && ifSeveral) {
    return ifSeveral;
  }
  return (
    <Links.Provider value={settings.values}>
      <ApplicationTab {...tab} read={read} />
    </Links.Provider>
  );
}

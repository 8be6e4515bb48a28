/** The inspector on a log or a History Server. This module is loaded when one is first opened. */

import type { ServerConnection } from '@jupyterlab/services';
import React, { useCallback } from 'react';

import type { IInspectorData, ReadState } from '../../../analysis/application/inspector-data';
import { unpackRecording } from '../../../model/recording/packed-recording';
import { withModel } from '../../../sources/spark-rest/rows-to-model';
import {
  ApplicationTab,
  type IApplicationTabProps
} from '../../../views/finished-applications/application-tab';
import type { IInspectorProps } from '../../../views/inspector/inspector';
import { Links } from '../../../views/inspector/host-contexts';
import type { IReadRequest, Origin } from '../worker/messages';
import type { Settings } from '../adapters/settings';

export interface IFinishedInspectionProps {
  serverSettings: ServerConnection.ISettings;
  settings: Settings;
  origin: Origin;
  title: string;
  attemptId: string | undefined;
}

export default function FinishedInspection({
  serverSettings,
  settings,
  origin,
  ...tab
}: IFinishedInspectionProps): React.JSX.Element {
  const read = useCallback<IApplicationTabProps['read']>(
    (attemptId, onState) =>
      readInWorker(serverSettings, { origin, attemptId, thresholds: settings.thresholds }, onState),
    [serverSettings, settings, origin]
  );
  return (
    <Links.Provider value={settings.values}>
      <ApplicationTab {...tab} read={read} />
    </Links.Provider>
  );
}

/** Read an application in a worker of its own. Returns a function that cancels the reading. */
function readInWorker(
  { baseUrl, token }: ServerConnection.ISettings,
  subject: Omit<IReadRequest, 'baseUrl' | 'headers'>,
  onState: (state: ReadState<IInspectorProps>) => void
): () => void {
  const worker = new Worker(new URL('../worker/index.js', import.meta.url));
  const stop = (): void => {
    worker.onmessage = null;
    worker.terminate();
  };
  const tell = (state: ReadState<IInspectorData>): void => {
    if (!('progress' in state)) {
      stop();
    }
    onState(
      'result' in state
        ? {
            result: {
              ...state.result,
              recording: withModel(unpackRecording(state.result.recording))
            }
          }
        : state
    );
  };
  worker.onmessage = ({ data }: MessageEvent<ReadState<IInspectorData>>) => tell(data);
  worker.onerror = () =>
    tell({
      fault:
        'The reader could not be loaded, or ran out of memory. Reload the page, or use "sparkwatch report".'
    });
  const xsrf = /\b_xsrf=([^;]*)/.exec(document.cookie)?.[1];
  const headers = {
    ...(token && { Authorization: `token ${token}` }),
    ...(xsrf && { 'X-XSRFToken': xsrf })
  };
  worker.postMessage({ ...subject, baseUrl, headers } satisfies IReadRequest);
  return stop;
}

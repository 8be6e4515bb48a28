/** Reads one application off the page's thread. The page cancels it by ending the worker. */

import {
  type IInspectorData,
  inspectorDataOf,
  type ReadState
} from '../../../analysis/application/inspector-data';
import { asObject } from '../../../model/values/json';
import { gatherColumns } from '../../../model/recording/packed-recording';
import { ProblemError } from '../../../model/problems';
import { InputError, type IReadOptions } from '../../../model/recording/reading';
import type { IRecording } from '../../../model/recording/recording';
import { readLog } from '../../../sources/event-log/read-log';
import { attemptOf } from '../../../sources/spark-rest/applications';
import { readSnapshot } from '../../../sources/spark-rest/snapshot';
import { JupyterServer } from './jupyter-server';
import type { IReadRequest, Origin } from './messages';
import { filesAt } from './server-files';

const PROGRESS_MS = 100;

self.onmessage = ({ data }: MessageEvent<IReadRequest>) => {
  const { origin, attemptId, thresholds, baseUrl, headers } = data;
  const post = (state: ReadState<IInspectorData>, transfer: Transferable[] = []): void =>
    self.postMessage(state, { transfer });
  let dueAt = 0;
  const onProgress: IReadOptions['onProgress'] = progress => {
    if (Date.now() >= dueAt) {
      dueAt = Date.now() + PROGRESS_MS;
      post({ progress });
    }
  };
  read(new JupyterServer(baseUrl, headers), origin, { attemptId, onProgress })
    .then(recording => {
      const result = inspectorDataOf(recording, thresholds);
      post({ result }, [gatherColumns(result.recording)]);
    })
    .catch((error: unknown) => {
      const isExpected = error instanceof InputError || error instanceof ProblemError;
      post({ fault: isExpected ? error.message : `It failed unexpectedly: ${String(error)}` });
    });
};

async function read(
  server: JupyterServer,
  origin: Origin,
  options: IReadOptions
): Promise<IRecording> {
  if ('path' in origin) {
    return readLog(await filesAt(server, origin.path), origin.path, options);
  }
  const get = (below?: { attempt?: string; path: string }): Promise<unknown> =>
    server.gateway.readHistory(origin.endpointId, { application: origin.applicationId, ...below });
  const application = asObject(await get());
  if (!application.id) {
    throw new InputError(`The History Server has no application ${origin.applicationId}.`);
  }
  const attemptId = attemptOf(application, options.attemptId);
  const getBelow = (path: string): Promise<unknown> => get({ path, attempt: attemptId });
  return readSnapshot(getBelow, application, { ...options, attemptId, withEdges: true });
}

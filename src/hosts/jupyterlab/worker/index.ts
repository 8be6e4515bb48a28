/** Reads applications off the page's thread. The page cancels that by ending the worker. */

import {
  type IInspectorData,
  inspectorDataOf,
  type ReadState
} from '../../../analysis/application/inspector-data';
import { resultOfReading } from '../../../analysis/survey/survey';
import { gatherColumns } from '../../../model/recording/packed-recording';
import { causeOf, type IReadOptions, NotOneApplication } from '../../../model/recording/reading';
import { JupyterServer } from './jupyter-server';
import { type IWorkerRequest, type LogList, nameOfOrigin, type Task } from './messages';
import { listLogs, readOrigin } from './origins';

const PROGRESS_MS = 100;

self.onmessage = ({ data: { task, baseUrl, headers } }: MessageEvent<IWorkerRequest>) => {
  const server = new JupyterServer(baseUrl, headers);
  const post = (reply: unknown): void => self.postMessage(reply);
  if (task.kind === 'inspect') {
    inspect(server, task);
  } else if (task.kind === 'list') {
    void listLogs(server, task.place)
      .catch((error: unknown): LogList => ({ fault: causeOf(error) }))
      .then(post);
  } else {
    const { origin, thresholds } = task;
    const read = (): ReturnType<typeof readOrigin> => readOrigin(server, origin, {});
    void resultOfReading(nameOfOrigin(origin), read, thresholds).then(post);
  }
};

function inspect(
  server: JupyterServer,
  { origin, attemptId, thresholds }: Extract<Task, { kind: 'inspect' }>
): void {
  const post = (state: ReadState<IInspectorData>, transfer: Transferable[] = []): void =>
    self.postMessage(state, { transfer });
  let dueAt = 0;
  const onProgress: IReadOptions['onProgress'] = progress => {
    if (Date.now() >= dueAt) {
      dueAt = Date.now() + PROGRESS_MS;
      post({ progress });
    }
  };
  readOrigin(server, origin, { attemptId, onProgress, withEdges: true })
    .then(recording => {
      const result = inspectorDataOf(recording, thresholds);
      post({ result }, [gatherColumns(result.recording)]);
    })
    .catch((error: unknown) =>
      post({ fault: causeOf(error), hasSeveral: error instanceof NotOneApplication })
    );
}

/** Reads many logs on a thread for each core. A thread holds one log at a time. */

import { once } from 'node:events';
import os from 'node:os';
import { type MessagePort, Worker } from 'node:worker_threads';

import { DEFAULT_THRESHOLDS } from '../../../../analysis/findings/thresholds';
import { resultOfReading, shareOut, type SurveyResult } from '../../../../analysis/survey/survey';
import type { IReadProgress } from '../../../../model/recording/reading';
import type { ICandidate } from '../../../../sources/event-log/candidates';
import { shareStoreHelper, storeHelper } from '../../input/store';
import { shareTemporaryRoot, temporaryRoot } from '../../input/temporary';
import { type Home, type IFoundLogs, logReaderOf } from './logs';

/** Each thread may hold a large log. */
const MAX_THREADS = 8;

export interface ISurveyThreadData {
  home: Home;
  temporaryRoot: string;
  storeHelper?: string;
}

export async function readOnThreads(
  { home, logs }: IFoundLogs,
  onProgress: (progress: IReadProgress) => void
): Promise<SurveyResult[]> {
  const needsStore = home.kind === 'store' || (home.kind === 'archive' && 'address' in home.place);
  const workerData: ISurveyThreadData = {
    home,
    temporaryRoot: temporaryRoot(),
    storeHelper: needsStore ? await storeHelper() : undefined
  };
  const results: SurveyResult[] = [];
  const threads = new Array<Worker | undefined>(Math.min(os.availableParallelism(), MAX_THREADS));
  const readers = Array.from(threads, (_, place) => async (log: ICandidate): Promise<void> => {
    const thread = (threads[place] ??= new Worker(__filename, { workerData }));
    thread.postMessage(log);
    try {
      results.push(...((await once(thread, 'message')) as [SurveyResult]));
    } catch (error) {
      // The thread has died, most likely for lack of memory. The next log gets a new one.
      threads[place] = undefined;
      const cause = `${log.path} could not be read (${(error as Error).message}).`;
      results.push({ unreadable: { source: log.path, cause } });
    }
    onProgress({ done: results.length, total: logs.length });
  });
  // A large log that came last would leave the other threads without work.
  const sizeOf = ({ files }: ICandidate): number => files.reduce((all, each) => all + each.size, 0);
  await shareOut(
    logs.toSorted((a, b) => sizeOf(b) - sizeOf(a)),
    readers
  );
  threads.forEach(thread => void thread?.terminate());
  return results;
}

/** What each of the threads runs. */
export function runSurveyThread(port: MessagePort, given: ISurveyThreadData): void {
  shareTemporaryRoot(given.temporaryRoot);
  if (given.storeHelper) {
    shareStoreHelper(given.storeHelper);
  }
  const read = logReaderOf(given.home);
  port.on('message', (log: ICandidate) => {
    void resultOfReading(log.path, () => read(log), DEFAULT_THRESHOLDS).then(result =>
      port.postMessage(result)
    );
  });
}

import { summarizeApplication } from '../../../src/analysis/application/application-summary';
import { DEFAULT_THRESHOLDS } from '../../../src/analysis/findings/thresholds';
import { filesAt } from '../../../src/hosts/cli/input/disk';
import type { ILogFile } from '../../../src/sources/event-log/log-file';
import { readLog } from '../../../src/sources/event-log/read-log';
import type { IInspectorProps } from '../../../src/views/inspector/inspector';
import { logOf } from '../../support/logs';

const known = new Map<string, IInspectorProps>();

/** What an inspector is given for an event log. */
export async function applicationIn(files: ILogFile[]): Promise<IInspectorProps> {
  const recording = await readLog(files, 'the log', { withDetails: true });
  const thresholds = DEFAULT_THRESHOLDS;
  return { recording, thresholds, summary: summarizeApplication(recording, thresholds) };
}

/** The same for a log that test/recordings/README.md lists. Each is read only once. */
export async function recordedApplication(name: string): Promise<IInspectorProps> {
  known.set(name, known.get(name) ?? (await applicationIn(filesAt(logOf(name)))));
  return known.get(name)!;
}

/** Makes a notebook's probes. This module is loaded when one is first asked for. */

import type { IKeySubject } from '../../analysis/keys/key-subject';
import type { IKeysProbe, IProfileProbe } from '../../analysis/probes';
import type { IProfileTarget } from '../../analysis/profile/profile';
import type { GatewayClient } from '../../gateway/client';
import type { Session } from '../../model/kernel/session';
import type { IThread } from '../../model/kernel/session-details';
import { asList, asObject, asObjects, asText } from '../../model/values/json';
import type { NotebookMonitor } from '../notebook-monitor';
import { KeyCount } from './key-count';
import { TaskProfile } from './task-profile';

export function prepareKeyCount(
  monitor: NotebookMonitor,
  session: Session,
  subject: IKeySubject
): IKeysProbe {
  return new KeyCount(monitor.host.gateway, [monitor.kernelId ?? '', session.facts.id], subject);
}

export function startProfile(
  monitor: NotebookMonitor,
  session: Session,
  target: IProfileTarget
): IProfileProbe {
  const profile = new TaskProfile(
    session,
    executorId =>
      readThreads(monitor.host.gateway, [monitor.kernelId ?? '', session.facts.id], executorId),
    () => monitor.activity?.runsWithJobs(session) ?? [],
    target
  );
  profile.start();
  return profile;
}

export async function readThreads(
  gateway: GatewayClient,
  ids: [kernelId: string, sessionId: string],
  executorId: string
): Promise<IThread[]> {
  const { bodies } = await gateway.read(...ids, [`executors/${executorId}/threads`]);
  return asObjects(bodies[0]).map(row => ({
    name: asText(row.threadName) ?? '',
    state: asText(row.threadState) ?? '',
    frames: asList(asObject(row.stackTrace).elems).map(frame => String(frame).trim())
  }));
}

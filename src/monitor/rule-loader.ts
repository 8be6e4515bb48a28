/** Loads the rules for findings once there is Spark work for them. */

import type { IRules } from '../analysis/run/run-diagnosis';
import type { KernelActivity } from '../model/kernel/kernel-activity';

let findAll: IRules['findAll'];
let loading: Promise<void> | undefined;
const waiting = new WeakSet<KernelActivity>();

/** Undefined until they have come, when `onLoad` is called. A load that fails is tried again. */
export function rulesFor(activity: KernelActivity, onLoad: () => void): IRules['findAll'] {
  if (!findAll && !waiting.has(activity) && hasWork(activity)) {
    waiting.add(activity);
    loading ??= import('../analysis/findings').then(rules => {
      findAll = rules.findAll;
    });
    loading.then(onLoad, () => {
      loading = undefined;
      waiting.delete(activity);
    });
  }
  return findAll;
}

function hasWork({ sessions, runs }: KernelActivity): boolean {
  return (
    [...sessions.values()].some(session => session.application.jobs.size > 0) ||
    runs.some(run => run.sampled?.some(span => span.call))
  );
}

/** The rules for findings are a large bundle, which is loaded only once a notebook has Spark work. */

import type { IRules } from '../analysis/run/run-diagnosis';
import type { KernelActivity } from '../model/kernel/kernel-activity';

let examineRun: IRules['examineRun'];
let loading: Promise<void> | undefined;
const waiting = new WeakSet<KernelActivity>();

/**
 * The rules, or undefined until they are loaded. `onLoad` is called when they are. If the load fails,
 * the next call tries again.
 */
export function rulesFor(activity: KernelActivity, onLoad: () => void): IRules['examineRun'] {
  if (!examineRun && !waiting.has(activity) && hasWork(activity)) {
    waiting.add(activity);
    loading ??= import('../analysis/findings').then(rules => {
      examineRun = rules.examineRun;
    });
    loading.then(onLoad, () => {
      loading = undefined;
      waiting.delete(activity);
    });
  }
  return examineRun;
}

function hasWork({ sessions, runs }: KernelActivity): boolean {
  return (
    [...sessions.values()].some(session => session.application.jobs.size > 0) ||
    runs.some(run => run.outcome === 'error' || run.sampled?.some(span => span.call))
  );
}

import fs from 'node:fs';
import os from 'node:os';

const LOW = os.constants.priority.PRIORITY_BELOW_NORMAL;

/**
 * Lowers this process's priority as far as the system allows, so that Spark gets the processor
 * first.
 */
export function lowerPriority(): void {
  // Linux has a priority for each thread, and Node has started several by now.
  const threads = ifAllowed(() => fs.readdirSync('/proc/self/task').map(Number)) ?? [process.pid];
  threads.forEach(id => ifAllowed(() => os.setPriority(id, Math.max(os.getPriority(id), LOW))));
  // Linux may also divide the processor among sessions first (autogroup), whatever their threads'
  // priorities.
  ifAllowed(() => hasOwnSession() && fs.writeFileSync('/proc/self/autogroup', `${LOW}`));
}

/**
 * Whether this process leads its own session. If not, the session is the user's terminal, whose
 * priority must stay as it is.
 */
function hasOwnSession(): boolean {
  const status = fs.readFileSync('/proc/self/status', 'utf8');
  return Number(/^NSsid:.*\t(\d+)$/m.exec(status)?.[1]) === process.pid;
}

function ifAllowed<T>(call: () => T): T | undefined {
  try {
    return call();
  } catch {
    return undefined;
  }
}

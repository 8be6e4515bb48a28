import { execFileSync } from 'node:child_process';
import path from 'node:path';

import { BIN } from './large-log';

export interface ICost {
  ms: number;
  mb: number;
}

const MEASURE = `import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.PIPE)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print((time.perf_counter() - start) * 1e3, used.ru_maxrss * 1024 / 1e6)`;

/** The time and the peak memory of a whole process. */
export function processCost(command: string[], variables: Record<string, string> = {}): ICost {
  const env = { ...process.env, ...variables };
  const printed = execFileSync(path.join(BIN, 'python'), ['-c', MEASURE, ...command], { env });
  const [ms = NaN, mb = NaN] = printed.toString().split(' ').map(Number);
  return { ms, mb };
}

/** Of `sparkwatch report --json`. */
export function commandCost(log: string, variables?: Record<string, string>): ICost {
  return processCost([path.join(BIN, 'sparkwatch'), 'report', log, '--json'], variables);
}

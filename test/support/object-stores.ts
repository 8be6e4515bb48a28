import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { createInterface } from 'node:readline';

import { ROOT } from './processes';

export interface IStartedStore {
  /** The address of its bucket. */
  root: string;
  /** They lead the store's driver to it, and to nothing else. */
  variables: Record<string, string>;
  stop(): Promise<void>;
}

/** Starts one of the stores of object_stores.py, with local files or folders under these names. */
export async function startStore(
  kind: 's3' | 'azure',
  files: Record<string, string>,
  environment = '.venv'
): Promise<IStartedStore> {
  const script = path.join(__dirname, 'object_stores.py');
  const child = spawn(
    path.join(ROOT, environment, 'bin/python'),
    [script, kind, JSON.stringify(files)],
    {
      stdio: ['pipe', 'pipe', 'inherit']
    }
  );
  const ended = once(child, 'exit');
  const [line] = await Promise.race([once(createInterface(child.stdout), 'line'), ended]);
  return {
    ...JSON.parse(line),
    stop: async () => {
      child.stdin.end();
      await ended;
    }
  };
}

/** Tells whether a process is alive, and keeps two emitters out of one folder. */

import fs from 'node:fs';
import path from 'node:path';

import { InputError } from '../model/recording/reading';

export function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
    // On Linux, a process that has ended stays listed as a zombie until its parent collects it.
    return (
      process.platform !== 'linux' || !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'))
    );
  } catch {
    return false;
  }
}

/** Locks a folder against other emitters for as long as this process lives. */
export function lock(folder: string): void {
  const file = path.join(folder, 'lock');
  const holder = fs.existsSync(file) ? Number(fs.readFileSync(file, 'utf8')) : 0;
  if (holder > 0 && holder !== process.pid && isAlive(holder)) {
    throw new InputError(
      `Another emitter, process ${holder}, is using ${folder}. If that is no emitter, delete ${file}.`
    );
  }
  fs.writeFileSync(file, `${process.pid}`);
  process.once('exit', () => fs.rmSync(file, { force: true }));
}

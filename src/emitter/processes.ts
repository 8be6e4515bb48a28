import fs from 'node:fs';
import path from 'node:path';

import { InputError } from '../model/recording/reading';

export function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
    // One that has ended stays listed until its parent takes note.
    return (
      process.platform !== 'linux' || !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'))
    );
  } catch {
    return false;
  }
}

/** For as long as this process lives. */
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

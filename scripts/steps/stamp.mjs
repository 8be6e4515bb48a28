import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';

import { ROOT } from './shell.mjs';

/**
 * Do a step unless it has been done with the same inputs. A stamp usually lies inside the
 * folder that the step makes, so deleting the folder repeats the step.
 * @param {string} stamp
 * @param {string[]} inputs Files and folders.
 * @param {() => void} step
 * @param {string} [choice] Any other input, as text.
 */
export function unlessFresh(stamp, inputs, step, choice = '') {
  const hash = createHash('sha256').update(ROOT).update(choice);
  for (const file of inputs.flatMap(input => filesIn(path.resolve(ROOT, input)))) {
    hash.update(file).update(fs.readFileSync(file));
  }
  const digest = hash.digest('hex');
  const stampFile = path.resolve(ROOT, stamp);
  if (!fs.existsSync(stampFile) || fs.readFileSync(stampFile, 'utf8') !== digest) {
    // A step that fails halfway must not count as done if its inputs are then changed back.
    forget(stamp);
    step();
    fs.mkdirSync(path.dirname(stampFile), { recursive: true });
    fs.writeFileSync(stampFile, digest);
  }
}

/**
 * Have the step with this stamp done again next time.
 * @param {string} stamp
 */
export function forget(stamp) {
  fs.rmSync(path.resolve(ROOT, stamp), { force: true });
}

/**
 * @param {string} entry
 * @returns {string[]}
 */
function filesIn(entry) {
  if (!fs.statSync(entry).isDirectory()) {
    return [entry];
  }
  const names = fs.readdirSync(entry).filter(name => name !== '__pycache__');
  return names.sort().flatMap(name => filesIn(path.join(entry, name)));
}

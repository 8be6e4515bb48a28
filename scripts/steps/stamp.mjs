import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';

import { ROOT } from './shell.mjs';

/**
 * Do a step unless it has been done with the same inputs. The stamp lies inside what the step
 * makes, so deleting that repeats the step.
 * @param {string} stamp
 * @param {string[]} inputs Files and folders.
 * @param {() => void} step
 */
export function unlessFresh(stamp, inputs, step) {
  const hash = createHash('sha256').update(ROOT);
  for (const file of inputs.flatMap(input => filesIn(path.resolve(ROOT, input)))) {
    hash.update(file).update(fs.readFileSync(file));
  }
  const digest = hash.digest('hex');
  const stampFile = path.resolve(ROOT, stamp);
  if (!fs.existsSync(stampFile) || fs.readFileSync(stampFile, 'utf8') !== digest) {
    step();
    fs.writeFileSync(stampFile, digest);
  }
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

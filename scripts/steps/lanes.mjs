import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';

import { fail, ROOT } from './shell.mjs';

/**
 * @typedef {object} Step
 * @property {string} title
 * @property {string[]} command
 * @property {NodeJS.ProcessEnv} [env]
 * @property {Step[]} [needs] The steps that must succeed before this one begins.
 * @property {boolean} [isSetUp] A set-up step that prints nothing had nothing to do, and is not shown.
 */

const LOGS = path.join(ROOT, '.cache/test-output');

/**
 * The steps with all that they need, each once and after its needs.
 * @param {Step[]} steps
 * @returns {Step[]}
 */
export function withNeeds(steps) {
  return [...new Set(steps.flatMap(step => [...withNeeds(step.needs ?? []), step]))];
}

/**
 * Run steps, several at a time. A free lane takes the first step whose needs are not still waiting
 * or running. A step's output is shown whole when it ends. After a failure no more steps begin.
 * @param {Step[]} steps
 * @param {number} lanes
 */
export async function runInLanes(steps, lanes) {
  fs.mkdirSync(LOGS, { recursive: true });
  console.log(`\n== Up to ${lanes} steps run at a time. Their output grows in ${LOGS}`);
  const waiting = new Set(steps);
  /** @type {Map<Step, Promise<void>>} */
  const running = new Map();
  /** @type {string[]} */
  const failed = [];
  const isReady = (/** @type {Step} */ { needs = [] }) =>
    !needs.some(need => waiting.has(need) || running.has(need));
  const run = async (/** @type {Step} */ step) => {
    if (!(await runToLog(step))) {
      failed.push(`"${step.title}"`);
    }
    running.delete(step);
  };
  for (;;) {
    const next = failed.length === 0 && running.size < lanes && [...waiting].find(isReady);
    if (next) {
      waiting.delete(next);
      running.set(next, run(next));
    } else if (running.size > 0) {
      await Promise.race(running.values());
    } else {
      break;
    }
  }
  if (failed.length) {
    fail(`${failed.join(' and ')} failed. The output is above.`);
  }
}

/**
 * Returns whether the step succeeded.
 * @param {Step} step
 */
async function runToLog({ title, command: [file = '', ...args], env, isSetUp }) {
  const log = path.join(LOGS, `${title.replace(/\W+/g, '-')}.txt`);
  const [began, sink] = [Date.now(), fs.openSync(log, 'w')];
  const child = spawn(file, args, {
    cwd: ROOT,
    env: { ...process.env, ...env },
    stdio: ['ignore', sink, sink]
  });
  const [status] = await once(child, 'exit').catch(error => {
    fs.writeSync(sink, `${error.message}\n`);
    return [];
  });
  fs.closeSync(sink);
  const seconds = Math.round((Date.now() - began) / 1000);
  const printed = fs.readFileSync(log, 'utf8').trim();
  if (printed || !isSetUp) {
    const outcome = status === 0 ? 'passed in' : 'FAILED after';
    console.log(`\n== ${title}: ${outcome} ${seconds} s${printed && '\n'}${printed}`);
  }
  return status === 0;
}

/** What the tests and the benchmark need from the system's package manager. */
import { createInterface } from 'node:readline/promises';

import { attempt, fail, IS_CI, IS_ROOT, output } from './shell.mjs';

/**
 * @typedef {'apt-get' | 'dnf' | 'pacman' | 'apk'} Manager
 * @typedef {object} SystemPackage
 * @property {string} purpose What it is and why it is needed, for the question.
 * @property {string[]} [check] A command that works where it is installed.
 * @property {Record<Manager, string>} names
 */

/** @type {Record<Manager, string[]>} Each manager's commands. The names follow the last one. */
const MANAGERS = {
  'apt-get': ['update', 'install -y'],
  dnf: ['install -y'],
  pacman: ['-S --noconfirm'],
  apk: ['add']
};

/** @satisfies {Record<string, SystemPackage>} */
export const SYSTEM = {
  chromium: {
    purpose: 'Chromium, as the browser',
    names: { ...everywhere('chromium'), 'apt-get': 'chromium fonts-liberation' }
  },
  faketime: {
    purpose: 'libfaketime, to give a driver a wrong clock',
    check: ['faketime', '-f', '+0', 'true'],
    names: { ...everywhere('libfaketime'), 'apt-get': 'faketime' }
  },
  ip: {
    purpose: 'iproute2, to give each Spark a network of its own',
    check: ['ip', '-V'],
    names: { ...everywhere('iproute2'), dnf: 'iproute' }
  },
  maven: {
    purpose: 'Maven, to fetch jars',
    check: ['mvn', '--version'],
    names: everywhere('maven')
  }
};

/** @param {string} name */
function everywhere(name) {
  return { 'apt-get': name, dnf: name, pacman: name, apk: name };
}

/**
 * On Linux, install the packages that are missing, all at once. Root and CI are not asked. Anyone
 * else is asked at the terminal, and is given the command if they decline or cannot be asked.
 * @param {SystemPackage[]} packages
 */
export async function installFromSystem(packages) {
  const isMissing = (/** @type {SystemPackage} */ { check }) =>
    !check || output(check) === undefined;
  const missing = process.platform === 'linux' ? [...new Set(packages)].filter(isMissing) : [];
  if (missing.length === 0) {
    return;
  }
  const list = missing.map(({ purpose }) => `\n  ${purpose}`).join('');
  console.log(`\n== These system packages are missing:${list}`);
  const managers = /** @type {Manager[]} */ (Object.keys(MANAGERS));
  const manager = managers.find(name => output([name, '--version']));
  if (!manager) {
    console.log(`None of ${managers.join(', ')} was found to install them. Trying without them.`);
    return;
  }
  const names = missing.map(each => each.names[manager]).join(' ');
  const commands = MANAGERS[manager].map(
    (words, index, all) =>
      `${IS_ROOT ? '' : 'sudo '}${manager} ${words}${index === all.length - 1 ? ` ${names}` : ''}`
  );
  const line = commands.join(' && ');
  if (!IS_ROOT && !IS_CI && !(await isAgreed(`Run \`${line}\`?`))) {
    fail(`No system package was installed. Run this, and then try again: ${line}`);
  }
  // One unreachable source of packages fails an update, so only the last command has to succeed.
  const results = commands.map(command =>
    attempt(command.split(' '), { DEBIAN_FRONTEND: 'noninteractive' })
  );
  if (!results.at(-1)) {
    fail(`The system packages could not be installed with: ${line}`);
  }
}

/**
 * Only a yes that is typed at a terminal counts.
 * @param {string} question
 */
async function isAgreed(question) {
  // With its output sent to a file, the script would wait on a question that nobody sees.
  if (!process.stdin.isTTY || !process.stdout.isTTY) {
    return false;
  }
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  /** @type {string} */
  const answer = await new Promise(resolve => {
    // Ctrl+C and Ctrl+D end the question without an answer.
    terminal.once('close', () => resolve(''));
    terminal.question(`${question} [y/N] `).then(resolve, () => resolve(''));
  });
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}

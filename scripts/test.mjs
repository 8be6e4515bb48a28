// `npm test` runs every test once. `npm test -- PART [ARGUMENTS]` runs one part, and passes the
// arguments to that part's runner. CONTRIBUTING.md lists the parts.
import os from 'node:os';
import path from 'node:path';

import { findBrowser, PLAYWRIGHT, requireBrowser } from './steps/browser.mjs';
import { ENVIRONMENTS } from './steps/environments.mjs';
import { TSC } from './steps/extension.mjs';
import { runInLanes, withNeeds } from './steps/lanes.mjs';
import { hasNamespaces, loopbackOnly } from './steps/namespace.mjs';
import { installNodePackages } from './steps/node-packages.mjs';
import { checkJava, checkNodeAndPython } from './steps/prerequisites.mjs';
import { setUpSteps } from './steps/set-up.mjs';
import { fail, IS_CI, run, tool } from './steps/shell.mjs';
import { installFromSystem, SYSTEM } from './steps/system-packages.mjs';

/** @typedef {import('./steps/lanes.mjs').Step} Step */

/** The parts that need no Java, no browser and no system package. */
const QUICK_PARTS = { lint, types, unit, 'python-quick': pythonQuick };
/** The longest part comes first, so that the lanes end together. */
const SLOW_PARTS = { browser, python, yarn };
/** These parts have several runners, so there is no one runner to take arguments. */
const WITHOUT_ARGUMENTS = ['quick', 'lint', 'types'];
const SLOW_PYTHON_TESTS = 'spark or extension or stores';

const [only, ...args] = process.argv.slice(2);
const names = ['quick', ...Object.keys({ ...QUICK_PARTS, ...SLOW_PARTS })];
if (only && !names.includes(only)) {
  fail(`"${only}" is not a part of the tests. The parts are ${names.join(', ')}.`);
}
if (only && args.length && WITHOUT_ARGUMENTS.includes(only)) {
  const others = names.filter(name => !WITHOUT_ARGUMENTS.includes(name));
  fail(`"${only}" takes no arguments. The parts that do are ${others.join(', ')}.`);
}
const isChosen = (/** @type {string} */ name) =>
  !only || only === name || (only === 'quick' && name in QUICK_PARTS);

// Some machines set this, and each of the tests' many kernels would then compile Sparkwatch anew.
delete process.env.PYTHONDONTWRITEBYTECODE;

const { quick, newest, oldest } = ENVIRONMENTS;
const setUp = setUpSteps(checkNodeAndPython());
if (Object.keys(SLOW_PARTS).some(isChosen)) {
  checkJava();
}
installNodePackages();
await installFromSystem(await systemPackages());
const browserPath = isChosen('browser') || isChosen('yarn') ? await requireBrowser() : undefined;

const [quickSteps = [], slowSteps = []] = [QUICK_PARTS, SLOW_PARTS].map(parts =>
  Object.entries(parts).flatMap(([name, part]) => (isChosen(name) ? part() : []))
);
// A part with one runner shows its output as it comes. Other quick steps share lanes with the set-up.
const [inLanes, afterwards] =
  quickSteps.length > 1 ? [quickSteps, slowSteps] : [[], [...quickSteps, ...slowSteps]];
const needed = withNeeds([...quickSteps, ...slowSteps]);
const first = withNeeds([...inLanes, ...setUp.all.filter(step => needed.includes(step))]);
if (first.length) {
  // There is one lane more than cores, since installs wait for the network and pytest for kernels.
  await runInLanes(first, os.availableParallelism() + 1);
}
if (!only && loopbackOnly('localhost')) {
  await runInLanes(afterwards, 2);
} else {
  afterwards.forEach(({ title, command, env }) => run(title, command, env));
}

/** All are installed before any test runs, so that there is one question and it comes early. */
async function systemPackages() {
  const needsBrowser = isChosen('browser') || isChosen('yarn');
  return [
    ...(needsBrowser && !(await findBrowser()) ? [SYSTEM.chromium] : []),
    ...(isChosen('browser') ? [SYSTEM.faketime] : []),
    ...(isChosen('yarn') && hasNamespaces() ? [SYSTEM.ip, SYSTEM.maven] : [])
  ];
}

/** @returns {Step[]} */
function lint() {
  const needs = setUp.named('quick environment');
  // ESLint's cache misses what a change of types in one file does to another file, and Prettier's
  // misses a change of plugins. The whole run therefore uses neither.
  const cache = (/** @type {string} */ name) =>
    only ? ['--cache', '--cache-strategy=content', `--cache-location=.cache/checks/${name}`] : [];
  const prettier = [...tool('prettier/bin/prettier.cjs'), '--check', ...cache('prettier'), '.'];
  const eslint = [...tool('eslint/bin/eslint.js'), '--max-warnings=0', ...cache('eslint')];
  const importLinter = [path.join(quick.bin, 'lint-imports'), '--no-cache'];
  return [
    { title: 'ruff check', command: [quick.python, '-m', 'ruff', 'check'], needs },
    { title: 'ruff format', command: [quick.python, '-m', 'ruff', 'format', '--check'], needs },
    { title: 'Imports in Python', command: importLinter, needs },
    { title: 'Imports in TypeScript', command: [process.execPath, 'scripts/check-imports.mjs'] },
    { title: 'Prettier', command: prettier },
    { title: 'ESLint', command: eslint }
  ];
}

/** @returns {Step[]} */
function types() {
  const projects = {
    extension: 'tsconfig.json',
    core: 'tsconfig.core.json',
    command: 'src/hosts/cli/tsconfig.json',
    scripts: 'tsconfig.tools.json'
  };
  return [
    ...Object.entries(projects).map(([name, project]) => ({
      title: `tsc: the ${name}`,
      command: [
        ...[...TSC, '--project', project, '--noEmit', '--incremental'],
        ...['--tsBuildInfoFile', `.cache/checks/${name}.tsbuildinfo`]
      ]
    })),
    {
      title: 'mypy',
      command: [quick.python, '-m', 'mypy'],
      needs: setUp.named('quick environment')
    }
  ];
}

/** @returns {Step[]} */
function unit() {
  return [{ title: 'Jest', command: [...tool('jest/bin/jest.js'), ...args] }];
}

/** @returns {Step[]} */
function pythonQuick() {
  return [
    {
      title: 'pytest without Spark',
      command: [quick.python, '-m', 'pytest', '-m', `not (${SLOW_PYTHON_TESTS})`, ...args],
      env: quick.variables,
      needs: setUp.named('quick environment', 'command')
    }
  ];
}

/**
 * By itself this part runs all Python tests. The whole run has done the quick ones already.
 * @returns {Step[]}
 */
function python() {
  return [
    {
      title: 'pytest',
      command: [newest.python, '-m', 'pytest', ...(only ? args : ['-m', SLOW_PYTHON_TESTS])],
      env: newest.variables,
      needs: setUp.named(
        'checkout in the newest environment',
        'sparkmagic environment',
        'environment of other front ends',
        "wheel beside Colab's versions"
      )
    }
  ];
}

/** @returns {Step[]} */
function browser() {
  const projects = args.some(each => each.startsWith('--project'))
    ? ['chosen']
    : ['newest', 'oldest'];
  // Beside other tests, these tests need Spark's usual ports to themselves.
  const prefix = (!only && loopbackOnly('localhost')) || [];
  const needs = setUp.named(
    'checkout in the newest environment',
    'wheel in the oldest environment',
    'sparkmagic environment',
    'environment of other front ends',
    'bare environment'
  );
  return projects.map(project => ({ ...inBrowser(project, prefix), needs }));
}

/** @returns {Step[]} */
function yarn() {
  // YARN listens on every interface. It gives out its host's name, which must not be Jupyter's.
  const prefix = loopbackOnly('127.0.0.2');
  if (!prefix) {
    const reason = "YARN's tests need a network namespace, and `unshare --net` fails here.";
    (IS_CI ? fail : console.log)(reason);
    return [];
  }
  const step = inBrowser('yarn', prefix);
  // YARN's containers would use the system's Python, and Spark refuses one of another version.
  const env = { ...step.env, PYSPARK_PYTHON: oldest.python };
  return [{ ...step, env, needs: setUp.named('wheel in the oldest environment', 'jars of YARN') }];
}

/**
 * @param {string} project One of Playwright's projects, or `chosen` where the arguments name them.
 * @param {string[]} prefix
 * @returns {Step}
 */
function inBrowser(project, prefix) {
  const choice =
    project === 'chosen'
      ? []
      : [`--project=${project}`, ...(args.length ? ['--pass-with-no-tests'] : [])];
  const options = ['-c', 'test/browser', `--output=test-results/${project}`, ...choice, ...args];
  return {
    title: `Browser tests: ${project}`,
    command: [...prefix, ...PLAYWRIGHT, 'test', ...options],
    env: { SPARKWATCH_BROWSER: browserPath }
  };
}

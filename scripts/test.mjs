// `npm test` runs every part. `npm test -- PART [ARGUMENTS]` runs one, and passes the arguments on.
import { findOrInstallBrowser, PLAYWRIGHT } from './steps/browser.mjs';
import { buildIfChanged, TSC } from './steps/bundle.mjs';
import { Environment, installSparkmagic, installYarnJars } from './steps/environments.mjs';
import { runInLanes } from './steps/lanes.mjs';
import { loopbackOnly } from './steps/namespace.mjs';
import { checkPrerequisites } from './steps/prerequisites.mjs';
import { prepareQuickSpark } from './steps/quick-spark.mjs';
import { fail, run, tool } from './steps/shell.mjs';
import { installFaketime } from './steps/system-packages.mjs';

/** @typedef {import('./steps/lanes.mjs').Step} Step */

const [only, ...args] = process.argv.slice(2);

/** @type {Record<string, () => Step[] | Promise<Step[]>>} Each installs what it needs. */
const parts = {
  lint: () => [
    { title: 'Prettier', command: [...tool('prettier/bin/prettier.cjs'), '--check', '.'] },
    { title: 'ESLint', command: [...tool('eslint/bin/eslint.js'), '--max-warnings=0'] },
    { title: 'ruff check', command: [main.python, '-m', 'ruff', 'check'] },
    { title: 'ruff format', command: [main.python, '-m', 'ruff', 'format', '--check'] }
  ],
  // The build has checked the extension.
  types: () => [
    { title: 'tsc: the core, without DOM or Node', command: [...TSC, '-p', 'tsconfig.core.json'] },
    { title: 'tsc: the command', command: [...TSC, '-p', 'src/hosts/cli'] },
    { title: 'tsc: scripts and benchmarks', command: [...TSC, '-p', 'tsconfig.tools.json'] },
    { title: 'mypy', command: [main.python, '-m', 'mypy'] }
  ],
  unit: () => [{ title: 'Jest', command: [...tool('jest/bin/jest.js'), ...args] }],
  python() {
    installSparkmagic(python);
    prepareQuickSpark(main, 'requirements/start.txt');
    const command = [main.python, '-m', 'pytest', ...args];
    return [{ title: 'pytest', command, env: main.variables }];
  },
  async browser() {
    new Environment(python, '.cache/bare').install('bare');
    installSparkmagic(python);
    installFaketime();
    const isChosen = args.some(each => each.startsWith('--project'));
    const projects = isChosen ? ['chosen'] : ['newest', 'oldest'];
    // Beside other tests, these need Spark's usual ports to themselves.
    const prefix = (!only && loopbackOnly('localhost')) || [];
    return inBrowser(projects, prefix);
  },
  yarn() {
    // YARN listens on every interface. It gives out its host's name, which must not be Jupyter's.
    const prefix = loopbackOnly('127.0.0.2');
    if (!prefix) {
      const reason = "YARN's tests need a network namespace, and `unshare --net` fails here.";
      (process.env.CI ? fail : console.log)(reason);
      return [];
    }
    installYarnJars();
    return inBrowser(['yarn'], prefix);
  }
};

/**
 * @param {string[]} projects
 * @param {string[]} prefix
 */
async function inBrowser(projects, prefix) {
  const oldest = new Environment(python, '.cache/oldest').install('oldest').installWheel(main);
  prepareQuickSpark(main, 'requirements/start.txt');
  prepareQuickSpark(oldest, 'requirements/oldest.txt');
  const env = { SPARKWATCH_BROWSER: await findOrInstallBrowser() };
  return projects.map(project => {
    const choice =
      project === 'chosen'
        ? []
        : [`--project=${project}`, ...(args.length ? ['--pass-with-no-tests'] : [])];
    const options = ['-c', 'test/browser', `--output=test-results/${project}`, ...choice, ...args];
    const command = [...prefix, ...PLAYWRIGHT, 'test', ...options];
    return { title: `Browser tests: ${project}`, command, env };
  });
}

if (only && !(only in parts)) {
  fail(`"${only}" is not a part of the tests. The parts are ${Object.keys(parts).join(', ')}.`);
}
const python = checkPrerequisites();
buildIfChanged();
const main = new Environment(python, '.venv').install('test').installCheckout();
const steps = [];
for (const [name, part] of Object.entries(parts)) {
  if (!only || only === name) {
    steps.push(...(await part()));
  }
}
if (!only && loopbackOnly('localhost')) {
  // It takes as long as all the others together.
  const longest = steps.filter(step => step.title === 'Browser tests: newest');
  await runInLanes([...new Set([...longest, ...steps])], 2);
} else {
  steps.forEach(({ title, command, env }) => run(title, command, env));
}

/** What the tests need installed or built. Each task does nothing while its result is up to date. */
import { buildCommandIfChanged } from './command.mjs';
import { ENVIRONMENTS } from './environments.mjs';
import { buildExtensionIfChanged } from './extension.mjs';
import { installYarnJars } from './jars.mjs';
import { findOldestPython } from './prerequisites.mjs';
import { prepareQuickSpark } from './quick-spark.mjs';

const { quick, newest, oldest, bare, sparkmagic, frontEnds, colab } = ENVIRONMENTS;
/** Python compiles a module when it is first imported, and the tests import few of them. */
const PIP_OPTIONS = ['--quiet', '--no-compile'];

/**
 * @typedef {object} Task
 * @property {string[]} [needs] The names of the tasks that must be done first.
 * @property {(python: string) => unknown} run It is given the system's Python.
 */

/** @type {Record<string, Task>} The longest tasks come first, so that the lanes end together. */
const TASKS = {
  'quick environment': {
    run: python => quick.create(python).install('quick', PIP_OPTIONS).installCheckout()
  },
  command: { run: buildCommandIfChanged },
  'newest environment': {
    run: python =>
      prepareQuickSpark(
        newest.create(python).install('test', PIP_OPTIONS),
        'requirements/start.txt'
      )
  },
  'oldest environment': {
    run(python) {
      oldest
        .create(findOldestPython() ?? python, { followsPython: true })
        .install('oldest', PIP_OPTIONS);
      prepareQuickSpark(oldest, 'requirements/oldest.txt');
    }
  },
  // pip reads the extension's folder while it installs the checkout, and the build empties it.
  extension: { needs: ['quick environment'], run: buildExtensionIfChanged },
  'checkout in the newest environment': {
    needs: ['newest environment', 'extension', 'command'],
    run: () => newest.installCheckout().installExtension()
  },
  'wheel in the oldest environment': {
    needs: ['oldest environment', 'quick environment', 'extension', 'command'],
    run: () => oldest.installWheel(quick)
  },
  'sparkmagic environment': {
    run: python => sparkmagic.create(python).installSparkmagic(PIP_OPTIONS)
  },
  'environment of other front ends': {
    run: python => frontEnds.create(python).install('front-ends', PIP_OPTIONS)
  },
  "wheel beside Colab's versions": {
    needs: ['wheel in the oldest environment'],
    run: python => colab.create(python).install('colab', PIP_OPTIONS).installWheel()
  },
  'bare environment': { run: python => bare.create(python).install('bare', PIP_OPTIONS) },
  'jars of YARN': { run: installYarnJars }
};

/**
 * @param {string} name
 * @param {string} python
 */
export function runTask(name, python) {
  named(TASKS, name).run(python);
}

/**
 * Each task as a step for the lanes. A step runs its task in a process of its own.
 * @param {string} python
 */
export function setUpSteps(python) {
  /** @type {Record<string, import('./lanes.mjs').Step>} */
  const steps = {};
  const stepsNamed = (/** @type {string[]} */ ...names) => names.map(name => named(steps, name));
  for (const [name, { needs = [] }] of Object.entries(TASKS)) {
    steps[name] = {
      title: `Set up the ${name}`,
      command: [process.execPath, 'scripts/set-up.mjs', name, python],
      needs: stepsNamed(...needs),
      isSetUp: true
    };
  }
  return { all: Object.values(steps), named: stepsNamed };
}

/**
 * @template T
 * @param {Record<string, T>} table
 * @param {string} name
 */
function named(table, name) {
  const entry = table[name];
  if (!entry) {
    throw new Error(`"${name}" is not one of these set-up tasks: ${Object.keys(table).join(', ')}`);
  }
  return entry;
}

import path from 'node:path';

import { fail, IS_CI, output } from './shell.mjs';

const PYTHONS = ['python3', 'python', 'python3.13', 'python3.12', 'python3.11'];
/** The oldest version that pyproject.toml declares. */
const OLDEST_PYTHON = '3.10';

/** Stop with one line if Node or Python is missing or too old. Returns the Python to use. */
export function checkNodeAndPython() {
  checkNode();
  return findPython();
}

export function checkNode() {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  // These are the releases that the bundler runs on.
  if (!(major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19))) {
    fail(`Node ${process.versions.node} is too old. Install Node 20.19+ or 22.12+.`);
  }
}

function findPython() {
  const candidates = process.env.PYTHON ? [process.env.PYTHON] : PYTHONS;
  const isRecent = 'import sys; sys.exit(sys.version_info < (3, 11))';
  const python = candidates.find(name => output([name, '-c', isRecent]) !== undefined);
  if (!python) {
    fail('Python 3.11 or newer was not found. Install it, or set PYTHON to its path.');
  }
  if (output([python, '-c', 'import ensurepip, venv']) === undefined) {
    fail(`${python} cannot make virtual environments. Install the python3-venv package.`);
  }
  return python;
}

/** The path of the oldest Python that Sparkwatch supports. Only CI has to have that Python. */
export function findOldestPython() {
  const name = process.env.PYTHON_OLDEST ?? `python${OLDEST_PYTHON}`;
  const printPath = 'import ensurepip, sys, venv; print(sys.executable)';
  // pyenv has all its versions on PATH, but runs only the version that is chosen.
  const found = output([name, '-c', printPath], { PYENV_VERSION: OLDEST_PYTHON })?.trim();
  if (!found) {
    const missing = `${name} was not found, or cannot make virtual environments. Install Python ${OLDEST_PYTHON}, or set PYTHON_OLDEST to its path.`;
    if (IS_CI) {
      fail(missing);
    }
    console.log(`${missing} Until then the oldest environment has the usual Python.`);
  }
  return found;
}

export function checkJava() {
  const home = process.env.JAVA_HOME;
  const said = output([home ? path.join(home, 'bin', 'java') : 'java', '-version']);
  const version = /version "(?:1\.)?(\d+)/.exec(said ?? '')?.[1];
  if (!version) {
    const where = home ? `in JAVA_HOME (${home})` : 'on PATH';
    fail(
      `Java was not found ${where}. Spark needs Java 17 or newer: install it, or set JAVA_HOME.`
    );
  }
  if (Number(version) < 17) {
    fail(`Java ${version} is too old. Spark needs Java 17 or newer: install it, or set JAVA_HOME.`);
  }
}

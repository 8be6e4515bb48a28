import path from 'node:path';

import { fail, output } from './shell.mjs';

const PYTHONS = ['python3', 'python', 'python3.13', 'python3.12', 'python3.11'];

/** Stop with one line if Node, Python or Java is missing or too old. Returns the Python to use. */
export function checkPrerequisites() {
  checkNode();
  const python = findPython();
  checkJava();
  return python;
}

function checkNode() {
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

function checkJava() {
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

import fs from 'node:fs';
import path from 'node:path';

import { EXTENSION } from './extension.mjs';
import { IS_WINDOWS, ROOT, run } from './shell.mjs';
import { forget, unlessFresh } from './stamp.mjs';

const PIP_INSTALL = ['-m', 'pip', 'install', '--disable-pip-version-check'];
/** The files of requirements that others include. */
const INCLUDED = ['requirements/start.txt', 'requirements/stores.txt'];

/** A virtual environment inside the checkout. */
export class Environment {
  /** @param {string} folder */
  constructor(folder) {
    this.folder = path.join(ROOT, folder);
    this.bin = path.join(this.folder, IS_WINDOWS ? 'Scripts' : 'bin');
    this.python = path.join(this.bin, 'python');
    this.extension = path.join(this.folder, 'share/jupyter/labextensions/jupyterlab-sparkwatch');
  }

  /**
   * @param {string} systemPython
   * @param {{ followsPython?: boolean }} options With `followsPython`, an environment that another
   * Python has made is replaced.
   */
  create(systemPython, { followsPython = false } = {}) {
    const title = `Create ${path.relative(ROOT, this.folder)} with ${systemPython}`;
    const create = () => run(title, [systemPython, '-m', 'venv', '--clear', this.folder]);
    // A virtual environment holds its own path, so a checkout that has moved needs a new one.
    unlessFresh(path.join(this.folder, '.stamp'), [], create, followsPython ? systemPython : '');
    return this;
  }

  /** Spark finds its workers' Python on PATH, and stays off the network unless told otherwise. */
  get variables() {
    return {
      PATH: this.bin + path.delimiter + (process.env.PATH ?? ''),
      SPARK_LOCAL_IP: process.env.SPARK_LOCAL_IP ?? '127.0.0.1'
    };
  }

  /**
   * @param {string} name A file in requirements/, without its ending.
   * @param {string[]} pipOptions
   */
  install(name, pipOptions = []) {
    const file = `requirements/${name}.txt`;
    unlessFresh(path.join(this.folder, `.stamp-${name}`), [file, ...INCLUDED], () => {
      run(`Install ${file}`, [this.python, ...PIP_INSTALL, ...pipOptions, '-r', file]);
    });
    return this;
  }

  /** @param {string[]} pipOptions */
  installSparkmagic(pipOptions = []) {
    this.install('sparkmagic-needs', pipOptions);
    return this.install('sparkmagic', [...pipOptions, '--no-deps']);
  }

  /** Install the checkout, editable, with its Python code and its configuration. */
  installCheckout() {
    const inputs = ['pyproject.toml', 'package.json', 'jupyter-config'];
    unlessFresh(path.join(this.folder, '.stamp-checkout'), inputs, () => {
      run('Install Sparkwatch', [this.python, ...PIP_INSTALL, '--quiet', '-e', '.'], {
        SKIP_JUPYTER_BUILDER: '1'
      });
      // pip has copied the extension's folder along, whatever its age.
      forget(path.join(this.extension, '.stamp'));
    });
    return this;
  }

  /** Install the extension as last built. */
  installExtension() {
    const stamp = path.join(this.extension, '.stamp');
    unlessFresh(stamp, [EXTENSION], () => this.replaceExtension(EXTENSION));
    return this;
  }

  /**
   * Have JupyterLab serve this bundle, until the next `installExtension`.
   * @param {string} bundle
   */
  replaceExtension(bundle) {
    forget(path.join(this.extension, '.stamp'));
    fs.rmSync(path.join(this.extension, 'static'), { recursive: true, force: true });
    fs.cpSync(bundle, this.extension, { recursive: true });
  }

  /**
   * Install the wheel that is in dist/.
   * @param {Environment} [builder] If given, the wheel is first built with that environment's tools.
   */
  installWheel(builder) {
    const inputs = ['pyproject.toml', 'jupyter-config', 'sparkwatch'];
    unlessFresh(path.join(this.folder, '.stamp-wheel'), inputs, () => {
      const dist = path.join(ROOT, 'dist');
      if (builder) {
        fs.rmSync(dist, { recursive: true, force: true });
        run('Build the wheel', [builder.python, '-m', 'build', '--quiet']);
      }
      const wheels = fs.readdirSync(dist).filter(name => name.endsWith('.whl'));
      const install = [
        this.python,
        ...PIP_INSTALL,
        '--quiet',
        ...wheels.map(name => path.join(dist, name))
      ];
      run("Install the wheel's dependencies", install);
      run('Install the wheel', [...install, '--force-reinstall', '--no-deps']);
    });
    return this;
  }
}

/** CONTRIBUTING.md says what each environment is for. */
export const ENVIRONMENTS = {
  quick: new Environment('.cache/quick'),
  newest: new Environment('.venv'),
  oldest: new Environment('.cache/oldest'),
  bare: new Environment('.cache/bare'),
  sparkmagic: new Environment('.cache/sparkmagic'),
  frontEnds: new Environment('.cache/front-ends'),
  colab: new Environment('.cache/colab')
};

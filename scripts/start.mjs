// Installs what is missing, builds what has changed, and opens the tour in JupyterLab.
import { spawn } from 'node:child_process';

import { buildIfChanged } from './steps/bundle.mjs';
import { Environment } from './steps/environments.mjs';
import { checkPrerequisites } from './steps/prerequisites.mjs';
import { ROOT } from './steps/shell.mjs';

const python = checkPrerequisites();
buildIfChanged();
const environment = new Environment(python, '.venv').install('start').installCheckout();

const given = process.argv.slice(2);
// Jupyter refuses an option that is given twice.
const defaults = [
  {
    option: '--LabApp.default_url=/lab/tree/examples/tour.ipynb',
    unless: /default_url|root_dir|notebook[-_]dir/
  },
  ...(process.getuid?.() === 0 ? [{ option: '--allow-root', unless: /allow[-_]root/ }] : [])
].flatMap(({ option, unless }) => (given.some(each => unless.test(each)) ? [] : [option]));

const lab = spawn(environment.python, ['-m', 'jupyterlab', ...defaults, ...given], {
  cwd: ROOT,
  env: { ...process.env, ...environment.variables },
  stdio: 'inherit'
});
// A terminal sends Ctrl+C to JupyterLab as well, which asks before it stops.
process.on('SIGINT', () => process.stdin.isTTY || lab.kill('SIGTERM'));
process.on('SIGTERM', () => lab.kill('SIGTERM'));
// npm passes a signal on to its shell alone, which dies of it and leaves this process behind.
const parent = process.ppid;
const orphanCheck = setInterval(() => {
  if (process.ppid !== parent) {
    clearInterval(orphanCheck);
    lab.kill('SIGTERM');
  }
}, 500);
lab.on('exit', code => process.exit(code ?? 1));

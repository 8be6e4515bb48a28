// Installs what is missing, builds what has changed, and opens the tour in JupyterLab.
import { spawn } from 'node:child_process';

import { buildCommandIfChanged } from './steps/command.mjs';
import { ENVIRONMENTS } from './steps/environments.mjs';
import { buildExtensionIfChanged } from './steps/extension.mjs';
import { installNodePackages } from './steps/node-packages.mjs';
import { whenParentEnds } from './steps/parent.mjs';
import { checkJava, checkNodeAndPython } from './steps/prerequisites.mjs';
import { IS_ROOT, ROOT } from './steps/shell.mjs';

const python = checkNodeAndPython();
checkJava();
installNodePackages();
buildExtensionIfChanged();
buildCommandIfChanged();
const environment = ENVIRONMENTS.newest.create(python);
environment.install('start').installCheckout().installExtension();

const given = process.argv.slice(2);
// Jupyter refuses an option that is given twice.
const defaults = [
  {
    option: '--LabApp.default_url=/lab/tree/examples/tour.ipynb',
    unless: /default_url|root_dir|notebook[-_]dir/
  },
  ...(IS_ROOT ? [{ option: '--allow-root', unless: /allow[-_]root/ }] : [])
].flatMap(({ option, unless }) => (given.some(each => unless.test(each)) ? [] : [option]));

const lab = spawn(environment.python, ['-m', 'jupyterlab', ...defaults, ...given], {
  cwd: ROOT,
  env: { ...process.env, ...environment.variables },
  stdio: 'inherit'
});
// A terminal sends Ctrl+C to JupyterLab as well, which asks before it stops.
process.on('SIGINT', () => process.stdin.isTTY || lab.kill('SIGTERM'));
process.on('SIGTERM', () => lab.kill('SIGTERM'));
whenParentEnds(() => lab.kill('SIGTERM'));
lab.on('exit', code => process.exit(code ?? 1));

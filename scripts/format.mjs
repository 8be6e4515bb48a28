import { ENVIRONMENTS } from './steps/environments.mjs';
import { installNodePackages } from './steps/node-packages.mjs';
import { checkNodeAndPython } from './steps/prerequisites.mjs';
import { run, tool } from './steps/shell.mjs';

const systemPython = checkNodeAndPython();
installNodePackages();
const { python } = ENVIRONMENTS.quick.create(systemPython).install('quick');
run('Prettier', [...tool('prettier/bin/prettier.cjs'), '--write', '--log-level=warn', '.']);
run('ruff: imports', [python, '-m', 'ruff', 'check', '--quiet', '--select=I', '--fix']);
run('ruff format', [python, '-m', 'ruff', 'format']);

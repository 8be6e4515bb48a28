import { installNodePackages } from './steps/bundle.mjs';
import { Environment } from './steps/environments.mjs';
import { checkPrerequisites } from './steps/prerequisites.mjs';
import { run, tool } from './steps/shell.mjs';

const python = checkPrerequisites();
installNodePackages();
const main = new Environment(python, '.venv').install('test');
run('Prettier', [...tool('prettier/bin/prettier.cjs'), '--write', '--log-level=warn', '.']);
run('ruff: imports', [main.python, '-m', 'ruff', 'check', '--quiet', '--select=I', '--fix']);
run('ruff format', [main.python, '-m', 'ruff', 'format']);

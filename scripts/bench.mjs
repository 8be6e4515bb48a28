// `npm run bench [-- --rounds=N --only=NAME,... --cells=PATTERN --oldest --record]`. docs/performance.md has the method.
import { parseArgs } from 'node:util';

import { findBrowser, PLAYWRIGHT, requireBrowser } from './steps/browser.mjs';
import { buildCommandIfChanged } from './steps/command.mjs';
import { Environment, ENVIRONMENTS } from './steps/environments.mjs';
import { buildExtensionIfChanged } from './steps/extension.mjs';
import { installTpchQueries } from './steps/jars.mjs';
import { installNodePackages } from './steps/node-packages.mjs';
import { checkJava, checkNodeAndPython } from './steps/prerequisites.mjs';
import { run } from './steps/shell.mjs';
import { installFromSystem, SYSTEM } from './steps/system-packages.mjs';

const { values } = parseArgs({
  options: {
    rounds: { type: 'string' },
    only: { type: 'string' },
    cells: { type: 'string' },
    oldest: { type: 'boolean' },
    record: { type: 'boolean' }
  }
});
const isWanted = (/** @type {string} */ part) => values.only?.split(',').includes(part) ?? true;
const python = checkNodeAndPython();
checkJava();
installNodePackages();
await installFromSystem([
  ...((await findBrowser()) ? [] : [SYSTEM.chromium]),
  ...(isWanted('tpch') ? [SYSTEM.maven] : [])
]);
buildExtensionIfChanged();
buildCommandIfChanged();
const builder = ENVIRONMENTS.quick.create(python).install('quick');
const name = values.oldest ? 'bench-oldest' : 'bench';
new Environment(`.cache/${name}`).create(python).install(name).installWheel(builder);
if (isWanted('livy')) {
  ENVIRONMENTS.sparkmagic.create(python).installSparkmagic();
}
if (isWanted('tpch')) {
  installTpchQueries();
}
run('Benchmark', [...PLAYWRIGHT, 'test', '-c', 'bench'], {
  SPARKWATCH_BROWSER: await requireBrowser(),
  SPARKWATCH_BENCH_ENVIRONMENT: `.cache/${name}`,
  SPARKWATCH_BENCH_ROUNDS: values.rounds,
  SPARKWATCH_BENCH_ONLY: values.only,
  SPARKWATCH_BENCH_CELLS: values.cells,
  SPARKWATCH_BENCH_RECORD: values.record ? '1' : ''
});

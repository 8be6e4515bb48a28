import { createRequire } from 'node:module';

import { run } from './shell.mjs';
import { unlessFresh } from './stamp.mjs';

/** Loads a package when it is called. An import would fail before the packages are installed. */
export const requirePackage = createRequire(import.meta.url);

export function installNodePackages() {
  unlessFresh('node_modules/.sparkwatch-stamp', ['package-lock.json'], () => {
    const options = ['--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'];
    run('Install npm packages', ['npm', 'ci', ...options]);
  });
}

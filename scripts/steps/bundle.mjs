import fs from 'node:fs';
import path from 'node:path';

import { ROOT, run, tool } from './shell.mjs';
import { unlessFresh } from './stamp.mjs';

export const BUNDLE = path.join(ROOT, 'sparkwatch', 'labextension');
export const TSC = tool('typescript/bin/tsc');

export function installNodePackages() {
  unlessFresh('node_modules/.sparkwatch-stamp', ['package-lock.json'], () => {
    run('Install npm packages', [
      'npm',
      'ci',
      '--include=dev',
      '--ignore-scripts',
      '--no-audit',
      '--no-fund'
    ]);
  });
}

/** Compile and bundle the extension. */
export function build() {
  for (const folder of [path.join(ROOT, 'lib'), BUNDLE]) {
    fs.rmSync(folder, { recursive: true, force: true });
  }
  run('Compile', TSC);
  // The builder's command belongs to its Python package, and only starts this script. The path is
  // internal, which is why package.json pins the builder.
  run('Bundle', [
    ...tool('@jupyter/builder/lib/build-labextension.js'),
    '--core-package-file',
    'node_modules/@jupyterlab/core-meta/core.package.json',
    '.'
  ]);
}

export function buildIfChanged() {
  installNodePackages();
  const stamp = 'lib/.sparkwatch-stamp';
  if (!fs.existsSync(path.join(BUNDLE, 'package.json'))) {
    fs.rmSync(path.join(ROOT, stamp), { force: true });
  }
  const inputs = ['src', 'style', 'schema', 'package.json', 'package-lock.json', 'tsconfig.json'];
  unlessFresh(stamp, inputs, build);
}

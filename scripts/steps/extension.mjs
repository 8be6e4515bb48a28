/** Builds the JupyterLab extension: tsc compiles src/ into lib/, and Jupyter's builder bundles lib/. */
import fs from 'node:fs';
import path from 'node:path';

import { ROOT, run, tool } from './shell.mjs';
import { forget, unlessFresh } from './stamp.mjs';

export const TSC = tool('typescript/bin/tsc');
export const EXTENSION = path.join(ROOT, 'sparkwatch', 'labextension');
export const EXTENSION_STAMP = 'lib/.sparkwatch-stamp';
export const CORE_PACKAGE = path.join(ROOT, 'node_modules/@jupyterlab/core-meta/core.package.json');

/** What the extension and the command are built from. */
export const SOURCES = [
  'src',
  'sparkwatch/contract',
  'docs/inspector.md',
  'style',
  'schema',
  'package.json',
  'package-lock.json',
  'tsconfig.json'
];

export function buildExtension() {
  for (const folder of [path.join(ROOT, 'lib'), EXTENSION]) {
    fs.rmSync(folder, { recursive: true, force: true });
  }
  run('Compile the extension', TSC);
  // The builder's command belongs to its Python package, and only starts this script. The path is
  // internal, which is why package.json pins the builder.
  const builder = tool('@jupyter/builder/lib/build-labextension.js');
  run('Bundle the extension', [...builder, '--core-package-file', CORE_PACKAGE, '.']);
}

export function buildExtensionIfChanged() {
  if (!fs.existsSync(path.join(EXTENSION, 'package.json'))) {
    forget(EXTENSION_STAMP);
  }
  unlessFresh(
    EXTENSION_STAMP,
    [
      ...SOURCES,
      'scripts/steps/extension.mjs',
      'scripts/steps/rspack.config.cjs',
      'scripts/steps/minify-css.mjs'
    ],
    buildExtension
  );
}

import path from 'node:path';

import { buildSync } from 'esbuild';

/**
 * A loader for Rspack. It gives a style sheet with all that the sheet imports, minified.
 * @this {import('@rspack/core').LoaderContext}
 */
export default function minifyCss() {
  const { outputFiles, metafile } = buildSync({
    entryPoints: [this.resourcePath],
    bundle: true,
    minify: true,
    write: false,
    metafile: true
  });
  Object.keys(metafile.inputs).forEach(file => this.addDependency(path.resolve(file)));
  return outputFiles[0]?.text;
}

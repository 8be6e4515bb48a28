// Rebuilds the extension and the command as their sources change. Reload the page of a running
// `npm start` to see a change. The compilers run inside this process, so they end with it.
import fs from 'node:fs';
import path from 'node:path';

import { COMMAND_STAMP, commandBundles } from './steps/command.mjs';
import { ENVIRONMENTS } from './steps/environments.mjs';
import { CORE_PACKAGE, EXTENSION_STAMP } from './steps/extension.mjs';
import { installNodePackages, requirePackage } from './steps/node-packages.mjs';
import { whenParentEnds } from './steps/parent.mjs';
import { checkNode } from './steps/prerequisites.mjs';
import { ROOT } from './steps/shell.mjs';
import { forget } from './steps/stamp.mjs';

/** The development bundle stays out of sparkwatch/, where a wheel would take it for a release. */
const DEVELOPMENT_BUNDLE = '.cache/watch';

checkNode();
installNodePackages();
whenParentEnds(() => process.exit());
await watchCommand();
watchSources();
watchCompiled();

/** The command is bundled as for a release, so it is written to its usual place. */
async function watchCommand() {
  /** @type {typeof import('esbuild')} */
  const esbuild = requirePackage('esbuild');
  for (const options of commandBundles()) {
    /** @type {import('esbuild').Plugin} */
    const announce = {
      name: 'announce',
      setup(build) {
        build.onEnd(({ errors }) => {
          forget(COMMAND_STAMP);
          if (errors.length === 0) {
            say(`The command's ${path.basename(options.outfile ?? '')} is built.`);
          }
        });
      }
    };
    await (await esbuild.context({ ...options, plugins: [announce] })).watch();
  }
}

/** Compiles src/ into lib/. It returns once the first compilation is written. */
function watchSources() {
  /** @type {typeof import('typescript')} */
  const ts = requirePackage('typescript');
  const host = ts.createWatchCompilerHost(
    path.join(ROOT, 'tsconfig.json'),
    { inlineSourceMap: true, inlineSources: true },
    ts.sys,
    undefined,
    undefined,
    ({ messageText }) => {
      forget(EXTENSION_STAMP);
      say(`tsc: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`);
    }
  );
  ts.createWatchProgram(host);
}

/** Bundles lib/, and installs each bundle where `npm start` serves the extension from. */
function watchCompiled() {
  // The builder has no option for its output folder. It reads the folder from this same object.
  requirePackage(path.join(ROOT, 'package.json')).jupyterlab.outputDir = DEVELOPMENT_BUNDLE;
  const [config] = requirePackage('@jupyter/builder/lib/extensionConfig.js').default({
    packagePath: ROOT,
    corePackageFile: CORE_PACKAGE,
    mode: 'development'
  });
  /** @type {typeof import('@rspack/core')} */
  const { rspack } = requirePackage('@rspack/core');
  /** @type {import('@rspack/core').Configuration} */
  const lenient = { ...config, context: ROOT, bail: false };
  rspack(lenient).watch({ aggregateTimeout: 300 }, (error, stats) => {
    if (error || stats?.hasErrors()) {
      console.error(error ?? stats?.toString('errors-only'));
      say('The extension has errors. JupyterLab keeps the last build that had none.');
    } else if (fs.existsSync(ENVIRONMENTS.newest.folder)) {
      ENVIRONMENTS.newest.replaceExtension(path.join(ROOT, DEVELOPMENT_BUNDLE));
      say('The extension is built. Reload the page.');
    } else {
      say('The extension is built. Run `npm start` beside this command to see it.');
    }
  });
}

/** @param {string} message */
function say(message) {
  console.log(`${new Date().toLocaleTimeString()}  ${message}`);
}

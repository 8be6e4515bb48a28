import fs from 'node:fs';
import path from 'node:path';

import { attempt, fail, output, tool } from './shell.mjs';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

export const PLAYWRIGHT = tool('@playwright/test/cli.js');

/** The path of a Chromium: the one on PATH, else Playwright's, which is downloaded if it can be. */
export async function findBrowser() {
  return process.env.SPARKWATCH_BROWSER ?? onPath() ?? (await playwrights());
}

export async function requireBrowser() {
  return (
    (await findBrowser()) ??
    fail('No browser could be installed. Install Chromium, or set SPARKWATCH_BROWSER to its path.')
  );
}

function onPath() {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  return NAMES.flatMap(name => folders.map(folder => path.join(folder, name))).find(works);
}

async function playwrights() {
  const file = (await import('@playwright/test')).chromium.executablePath();
  if (!fs.existsSync(file)) {
    console.log("\n== Install Playwright's Chromium");
    attempt([...PLAYWRIGHT, 'install', '--no-shell', 'chromium']);
  }
  return works(file) ? file : undefined;
}

/** @param {string} file */
function works(file) {
  return fs.existsSync(file) && (process.platform === 'win32' || !!output([file, '--version']));
}

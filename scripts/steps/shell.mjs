import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = path.resolve(path.dirname(fileURLToPath(import.meta.url)), '../..');
export const IS_WINDOWS = process.platform === 'win32';
export const IS_ROOT = process.getuid?.() === 0;
export const IS_CI = !['', '0', 'false'].includes(process.env.CI ?? '');

/**
 * Stop with one line and no stack trace.
 * @param {string} message
 * @returns {never}
 */
export function fail(message) {
  console.error(`sparkwatch: ${message}`);
  process.exit(1);
}

/**
 * Run a command in the checkout, showing its output. Returns whether it succeeded.
 * @param {string[]} command
 * @param {NodeJS.ProcessEnv} [env]
 */
export function attempt([file = '', ...args], env = {}) {
  const shell = IS_WINDOWS && file === 'npm';
  const options = { cwd: ROOT, env: { ...process.env, ...env }, shell };
  return spawnSync(file, args, { ...options, stdio: 'inherit' }).status === 0;
}

/**
 * Run a command under a title, and stop if it fails.
 * @param {string} title
 * @param {string[]} command
 * @param {NodeJS.ProcessEnv} [env]
 */
export function run(title, command, env) {
  console.log(`\n== ${title}`);
  if (!attempt(command, env)) {
    fail(`"${title}" failed. Its output is above.`);
  }
}

/**
 * What a command prints, or undefined if it is missing or fails.
 * @param {string[]} command
 * @param {NodeJS.ProcessEnv} [env]
 */
export function output([file = '', ...args], env = {}) {
  const result = spawnSync(file, args, { encoding: 'utf8', env: { ...process.env, ...env } });
  return result.status === 0 ? result.stdout + result.stderr : undefined;
}

/**
 * The command for a script in node_modules.
 * @param {string} script
 */
export function tool(script) {
  return [process.execPath, path.join(ROOT, 'node_modules', script)];
}

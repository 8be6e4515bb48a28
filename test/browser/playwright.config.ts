import { defineConfig } from '@playwright/test';

import { BROWSER_OPTIONS } from '../support/browser-options';
import { PATIENCE_MS } from '../support/processes';

export default defineConfig<object, { environment: string }>({
  outputDir: '../../test-results',
  // One Spark at a time.
  workers: 1,
  forbidOnly: !!process.env.CI,
  reporter: 'list',
  timeout: 4 * PATIENCE_MS,
  expect: { timeout: PATIENCE_MS },
  use: { ...BROWSER_OPTIONS, screenshot: 'only-on-failure' },
  projects: [
    { name: 'newest', use: { environment: '.venv' }, grepInvert: /@yarn/ },
    { name: 'oldest', use: { environment: '.cache/oldest' }, grep: /@core/ },
    { name: 'yarn', use: { environment: '.cache/oldest' }, grep: /@yarn/ }
  ]
});

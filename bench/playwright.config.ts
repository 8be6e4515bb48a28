import { defineConfig } from '@playwright/test';

import { BROWSER_OPTIONS } from '../test/support/browser-options';

export default defineConfig({
  testMatch: [
    'run.ts',
    'livy.ts',
    'logs.ts',
    'stores.ts',
    'inspector.ts',
    'what-if.ts',
    'advice.ts',
    'lines.ts',
    'no-extension.ts',
    'emitter.ts',
    'scale.ts'
  ],
  workers: 1,
  outputDir: '../test-results/bench',
  reporter: 'list',
  timeout: 0,
  expect: { timeout: 60_000 },
  use: { ...BROWSER_OPTIONS, actionTimeout: 180_000 }
});

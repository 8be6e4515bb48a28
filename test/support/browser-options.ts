import type { PlaywrightTestConfig } from '@playwright/test';

import { PATIENCE_MS } from './processes';

export const BROWSER_OPTIONS = {
  viewport: { width: 1280, height: 900 },
  actionTimeout: PATIENCE_MS,
  launchOptions: {
    executablePath: process.env.SPARKWATCH_BROWSER,
    args: ['--disable-gpu', '--disable-quic']
  }
} satisfies PlaywrightTestConfig['use'];

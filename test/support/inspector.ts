import { expect, type Locator, type Page } from '@playwright/test';

import type { Jupyter } from './jupyter';

/** Our tab in the main area that is in front. */
export const TAB = '.jp-Sparkwatch-tab:not(.lm-mod-hidden, [style*="content-visibility: hidden"])';
export const INSPECTOR = '.jp-Sparkwatch-inspector';

export function show(inspector: Locator, name: string): Promise<void> {
  return inspector.getByRole('tab', { name, exact: true }).click();
}

export function rowsOf(inspector: Locator, name: string): Locator {
  return inspector.getByRole('region', { name, exact: true }).locator('tbody tr');
}

export async function inspectRun(monitor: Locator): Promise<Locator> {
  await monitor.getByRole('button', { name: 'Inspect' }).click();
  return monitor.locator('..').locator(INSPECTOR);
}

export async function loadLab(page: Page, { url, token }: Jupyter): Promise<void> {
  await page.goto(`${url}lab/workspaces/logs?reset&token=${token}`);
  await expect(page.locator('.jp-Launcher')).toBeVisible();
  await expect(page.locator('#jupyterlab-splash')).toHaveCount(0);
}

export function openLog(page: Page, file: string): Promise<void> {
  return page.evaluate(
    at => window.jupyterapp.commands.execute('sparkwatch:open-log', { path: at }),
    file
  );
}

import { expect, type Page } from '@playwright/test';

/** Changes JupyterLab's theme as its menu does, without loading the page again. */
export async function changeTheme(page: Page, theme: string): Promise<void> {
  await page.evaluate(
    name => window.jupyterapp.commands.execute('apputils:change-theme', { theme: name }),
    theme
  );
  await expect(page.locator('body')).toHaveAttribute('data-jp-theme-name', theme);
  await expect(page.locator('#jupyterlab-splash')).toHaveCount(0);
}

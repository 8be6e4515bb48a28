import type { Page } from '@playwright/test';
import type Axe from 'axe-core';

export async function accessibilityFaults(page: Page, selector: string): Promise<string[]> {
  if (!(await page.evaluate(() => 'axe' in window))) {
    await page.addScriptTag({ path: require.resolve('axe-core') });
  }
  return page.evaluate(async within => {
    const { axe } = window as unknown as { axe: typeof Axe };
    const { violations } = await axe.run(within);
    return violations.flatMap(fault =>
      fault.nodes.map(node => `${fault.id}: ${node.html} ${node.failureSummary}`)
    );
  }, selector);
}

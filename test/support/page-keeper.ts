import type { NotebookPanel } from '@jupyterlab/notebook';
import type { BrowserContext, Page } from '@playwright/test';

import type { Jupyter } from './jupyter';
import type { Notebook } from './notebook';

/**
 * Loading JupyterLab costs more than most tests do, so one that is left as it was loaded goes on
 * to the next test.
 */
export class PageKeeper {
  constructor(
    private readonly _profile: BrowserContext,
    private readonly _jupyter: Jupyter
  ) {}

  async take(): Promise<Page> {
    return this._kept ?? this._profile.newPage();
  }

  /** A page reads its settings only as it loads. */
  open(notebook: Notebook): Promise<Notebook> {
    const isReady = notebook.page === this._kept && this._jupyter.hasUsualSettings;
    this._kept = undefined;
    return isReady ? notebook.show() : notebook.load();
  }

  /** Closes the page, unless it can be kept, and any other that the test has opened. */
  async giveBack(page: Page, hasPassed: boolean): Promise<void> {
    await page.unrouteAll({ behavior: 'ignoreErrors' });
    await this._profile.unrouteAll({ behavior: 'ignoreErrors' });
    const isUsual =
      hasPassed &&
      this._jupyter.hasUsualSettings &&
      page.url().startsWith(`${this._jupyter.url}lab`);
    this._kept = isUsual && (await page.evaluate(closeNotebooks)) ? page : undefined;
    // The first is the browser's own.
    const others = this._profile.pages().slice(1);
    await Promise.all(others.filter(each => each !== this._kept).map(each => each.close()));
    if (this._kept) {
      await page.setExtraHTTPHeaders({});
      for (const event of ['console', 'pageerror', 'request', 'response']) {
        await page.removeAllListeners(event, { behavior: 'ignoreErrors' });
      }
    } else {
      await this._profile.clearCookies();
    }
  }

  private _kept: Page | undefined;
}

/** Returns whether nothing else was open. */
async function closeNotebooks(): Promise<boolean> {
  const panels = [...window.jupyterapp.shell.widgets('main')].filter(
    widget => !widget.node.querySelector('.jp-Launcher')
  ) as NotebookPanel[];
  const leftOver = '.jp-Dialog, .lm-Menu, .Toastify__toast, #sparkwatch-session section';
  if (document.querySelector(leftOver) || panels.some(each => !each.node.dataset.notebook)) {
    return false;
  }
  await Promise.all(
    panels.map(panel => {
      const closed = new Promise(resolve => panel.disposed.connect(resolve));
      panel.context.model.dirty = false;
      panel.close();
      return closed;
    })
  );
  return true;
}

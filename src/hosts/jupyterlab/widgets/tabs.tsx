import type { JupyterFrontEnd } from '@jupyterlab/application';
import { ReactWidget } from '@jupyterlab/ui-components';
import React from 'react';

import { sparkIcon } from './spark-icon';

/** Open a tab in the main area. If the subject already has a tab, the new tab replaces it. */
export function showTab(
  shell: JupyterFrontEnd.IShell,
  subject: string,
  title: string,
  content: React.JSX.Element
): ReactWidget {
  const id = `sparkwatch-${encodeURIComponent(subject)}`;
  [...shell.widgets('main')].find(each => each.id === id)?.dispose();
  const tab = new Tab(content);
  tab.id = id;
  Object.assign(tab.title, { label: title, icon: sparkIcon, closable: true });
  tab.node.setAttribute('aria-label', title);
  shell.add(tab, 'main');
  shell.activateById(id);
  return tab;
}

class Tab extends ReactWidget {
  constructor(private readonly _content: React.JSX.Element) {
    super();
    this.addClass('jp-Sparkwatch-tab');
    this.node.tabIndex = 0;
  }

  protected render(): React.JSX.Element {
    return this._content;
  }

  protected onActivateRequest(): void {
    this.node.focus();
  }

  protected onCloseRequest(): void {
    this.dispose();
  }
}

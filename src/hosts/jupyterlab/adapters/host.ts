import type { INotebookTracker, NotebookPanel } from '@jupyterlab/notebook';

import { GatewayClient } from '../../../gateway/client';
import type { IHost, ISettings } from '../../../monitor/host';
import { LabKernel } from './kernel';
import { LabNotebook } from './notebook';
import type { Routes } from './routes';

/** JupyterLab as the host of one notebook's monitor. The notebook may be open in several views. */
export function hostOf(
  context: NotebookPanel['context'],
  tracker: INotebookTracker,
  routes: Routes,
  settings: ISettings
): IHost {
  const { sessionContext, model } = context;
  return {
    // A client follows one gateway's clock, and a remote kernel's gateway has its own.
    gateway: new GatewayClient(routes.transport),
    settings,
    notebook: new LabNotebook(model),
    get kernel() {
      const connection = sessionContext.session?.kernel;
      return connection ? new LabKernel(connection, routes) : undefined;
    },
    kernelChanged: sessionContext.kernelChanged,
    isInView: () =>
      !document.hidden && !!tracker.find(view => view.context === context && view.isVisible)
  };
}

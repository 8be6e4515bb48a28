import type { INotebookTracker, NotebookPanel } from '@jupyterlab/notebook';

import type { GatewayClient } from '../../../gateway/client';
import type { IHost, ISettings } from '../../../monitor/host';
import { LabKernel } from './kernel';
import { LabNotebook } from './notebook';

/** JupyterLab as the host of one notebook's monitor. The notebook may be open in several views. */
export function hostOf(
  context: NotebookPanel['context'],
  tracker: INotebookTracker,
  gateway: GatewayClient,
  settings: ISettings
): IHost {
  const { sessionContext, model } = context;
  return {
    gateway,
    settings,
    notebook: new LabNotebook(model),
    get kernel() {
      const connection = sessionContext.session?.kernel;
      return connection ? new LabKernel(connection) : undefined;
    },
    kernelChanged: sessionContext.kernelChanged,
    isInView: () =>
      !document.hidden && !!tracker.find(view => view.context === context && view.isVisible)
  };
}

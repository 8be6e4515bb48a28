import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { IRenderMimeRegistry } from '@jupyterlab/rendermime';
import { Widget } from '@lumino/widgets';

import { RUN_MIME_TYPE } from '../../../analysis/saved-runs/saved-run';

export const storedRunsPlugin: JupyterFrontEndPlugin<void> = {
  id: 'jupyterlab-sparkwatch:stored-runs',
  description: "Keeps a run's saved summary out of the outputs, since the cell's monitor shows it.",
  autoStart: true,
  requires: [IRenderMimeRegistry],
  activate: (_, registry: IRenderMimeRegistry) => {
    const createRenderer = (): Widget & { renderModel: () => Promise<void> } => {
      const nothing = Object.assign(new Widget(), { renderModel: () => Promise.resolve() });
      nothing.addClass('jp-Sparkwatch-storedOutput');
      return nothing;
    };
    registry.addFactory({ safe: true, mimeTypes: [RUN_MIME_TYPE], createRenderer }, 0);
  }
};

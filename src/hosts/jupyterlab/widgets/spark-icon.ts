import { LabIcon } from '@jupyterlab/ui-components';

import { SPARK_PATH } from '../../../views/controls/icons';

/** For the side bar, tabs and menus. JupyterLab colours the class `jp-icon3` to suit its theme. */
export const sparkIcon = new LabIcon({
  name: 'sparkwatch:spark',
  svgstr:
    '<svg xmlns="http://www.w3.org/2000/svg" width="16" viewBox="0 0 24 24">' +
    `<path class="jp-icon3" fill="#616161" d="${SPARK_PATH}"/></svg>`
});

/** The inspector is large, so its code is loaded when one is first opened. */

import React from 'react';

export const LiveInspection = React.lazy(() => import('./live-inspection'));
export const FinishedInspection = React.lazy(() => import('./finished-inspection'));

/** The inspector and the probes are large, so their code is loaded when one is first opened. */

import React from 'react';

export const LiveInspection = React.lazy(() => import('./live-inspection'));
export const FinishedInspection = React.lazy(() => import('./finished-inspection'));
export const OpenProbes = React.lazy(() => import('./open-probes'));

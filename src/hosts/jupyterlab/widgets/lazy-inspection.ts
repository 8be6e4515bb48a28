/** The inspector and the probes are large, so their code is loaded when one is first opened. */

import { lazyView } from '../../../views/controls/lazy-view';

export const LiveInspection = lazyView('The inspector', () => import('./live-inspection'));
export const FinishedInspection = lazyView('The inspector', () => import('./finished-inspection'));
export const OpenProbes = lazyView('This view', () => import('./open-probes'));
export const Survey = lazyView('The table of applications', () => import('./survey'));

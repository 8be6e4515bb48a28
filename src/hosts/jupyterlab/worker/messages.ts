/** What the page asks of the worker, which answers with `ReadState`s. */

import type { IThresholds } from '../../../analysis/findings/thresholds';

/** A log among the Jupyter server's files, or an application on a configured History Server. */
export type Origin = { path: string } | { endpointId: string; applicationId: string };

export interface IReadRequest {
  origin: Origin;
  attemptId?: string;
  thresholds: IThresholds;
  baseUrl: string;
  /** What the page itself logs in to the Jupyter server with. */
  headers: Record<string, string>;
}

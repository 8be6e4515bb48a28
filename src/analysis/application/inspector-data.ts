/** The data that the inspector receives from a worker, or finds embedded in the `--html` page. */

import { type IPackedRecording, packRecording } from '../../model/recording/packed-recording';
import type { IReadProgress } from '../../model/recording/reading';
import type { IRecording } from '../../model/recording/recording';
import { type IApplicationSummary, summarizeApplication } from './application-summary';
import type { IThresholds } from '../findings/thresholds';
import { withoutSecrets } from '../secrets/recording';

/** Plain data only, with secrets masked. */
export interface IInspectorData {
  recording: IPackedRecording;
  summary: IApplicationSummary;
  thresholds: IThresholds;
  /** For a notebook's session, each cell's execution count by the cell's id. */
  counts?: Record<string, number>;
}

/** How far the reading of an application has come. */
export type ReadState<Result> =
  { progress: IReadProgress } | { result: Result } | { fault: string; hasSeveral?: boolean };

/** Masks, summarizes and packs a recording for the inspector. */
export function inspectorDataOf(recording: IRecording, thresholds: IThresholds): IInspectorData {
  return {
    recording: packRecording(withoutSecrets(recording)),
    summary: summarizeApplication(recording, thresholds),
    thresholds
  };
}

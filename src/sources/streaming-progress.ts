import { asNumber, asObject, asObjects, asText, type Json } from '../model/values/json';
import type { IStreamingBatch } from '../model/application/records';

/**
 * From a query's progress, as a log and the kernel have it. Its rates are the sums of its sources'.
 * Spark writes "NaN" for one that it does not know.
 */
export function readBatch(progress: Json): IStreamingBatch {
  const total = (name: string): number =>
    asObjects(progress.sources).reduce((sum, source) => sum + (asNumber(source[name]) ?? 0), 0);
  return {
    query: asText(progress.name ?? progress.id) ?? '',
    runId: asText(progress.runId),
    time: Date.parse(asText(progress.timestamp) ?? ''),
    durationMs:
      asNumber(progress.batchDuration ?? asObject(progress.durationMs).triggerExecution) ?? 0,
    rows: total('numInputRows'),
    inputRowsPerSecond: total('inputRowsPerSecond'),
    processedRowsPerSecond: total('processedRowsPerSecond')
  };
}

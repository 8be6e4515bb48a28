/**
 * Whether Spark counted the bytes that a stage read from files. From Spark 4.1, Parquet reads on
 * threads whose bytes no task counts, so that a scan of 70 MB reports a few kilobytes.
 */

import type { Application } from '../../model/application/application';
import { settingsOf } from '../../model/settings/spark-settings';
import { sumOfFields } from '../../model/values/json';
import type { IStage } from '../../model/application/records';
import { fragmentOf } from '../plan/fragments';
import { isSparkAtLeast } from '../settings/spark-defaults';

const VECTORED_READS = 'spark.hadoop.parquet.hadoop.vectored.io.enabled';

export function isInputCounted(application: Application, record: IStage): boolean {
  if (!record.inputBytes || !isSparkAtLeast(application.version, 4.1)) {
    return true;
  }
  const attempt = application
    .attempts(record.stageId)
    .find(each => each.record.attemptId === record.attemptId);
  const sources = attempt && fragmentOf(application, attempt)?.sources;
  // Without a plan, fewer bytes than rows show that the bytes were not counted.
  const isParquet = sources
    ? sources.some(({ name }) => /Scan parquet/i.test(name))
    : record.inputBytes < sumOfFields(record.row, 'inputRecords');
  return !isParquet || settingsOf(application)[VECTORED_READS]?.trim().toLowerCase() === 'false';
}

/**
 * The bytes that a stage read from files and shuffles. Zero, which no view shows, if Spark did not
 * count them all.
 */
export function bytesReadBy(application: Application, record: IStage): number {
  return isInputCounted(application, record) ? record.inputBytes + record.shuffleReadBytes : 0;
}

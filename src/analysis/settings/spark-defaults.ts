/** Spark's default settings, and the releases in which settings exist. */

/**
 * The settings that advice can name. Each has the release of Spark that introduced it, and its
 * default if that is the same in every release.
 */

const ADVISED_SETTINGS: Partial<Record<string, [since: number, byDefault?: string]>> = {
  'spark.driver.maxResultSize': [0, '1g'],
  'spark.driver.memory': [0, '1g'],
  'spark.dynamicAllocation.enabled': [0, 'false'],
  'spark.dynamicAllocation.minExecutors': [0, '0'],
  'spark.dynamicAllocation.shuffleTracking.enabled': [3.0],
  'spark.executor.memory': [0, '1g'],
  'spark.executor.memoryOverhead': [2.3],
  'spark.jars.packages': [0],
  'spark.kryoserializer.buffer.max': [0, '64m'],
  'spark.locality.wait': [0, '3s'],
  'spark.rpc.message.maxSize': [2.0, '128'],
  'spark.speculation': [0, 'false'],
  'spark.sql.adaptive.advisoryPartitionSizeInBytes': [3.0, '64m'],
  'spark.sql.adaptive.coalescePartitions.enabled': [3.0, 'true'],
  'spark.sql.adaptive.coalescePartitions.minPartitionSize': [3.2, '1m'],
  'spark.sql.adaptive.enabled': [3.0],
  'spark.sql.adaptive.forceOptimizeSkewedJoin': [3.3, 'false'],
  'spark.sql.adaptive.skewJoin.enabled': [3.0, 'true'],
  'spark.sql.adaptive.skewJoin.skewedPartitionFactor': [3.0, '5'],
  'spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes': [3.0, '256m'],
  'spark.sql.autoBroadcastJoinThreshold': [0, '10m'],
  'spark.sql.broadcastTimeout': [0, '300'],
  'spark.sql.execution.arrow.pyspark.enabled': [3.0],
  'spark.sql.execution.pythonUDF.arrow.enabled': [3.5],
  'spark.sql.files.maxPartitionBytes': [2.0, '128m'],
  'spark.sql.files.minPartitionNum': [3.1],
  'spark.sql.legacy.timeParserPolicy': [3.0],
  'spark.sql.parquet.datetimeRebaseModeInWrite': [3.2],
  'spark.sql.parquet.int96RebaseModeInWrite': [3.2],
  'spark.sql.pivotMaxValues': [0, '10000'],
  'spark.sql.shuffle.partitions': [0, '200']
};

/**
 * The major and minor version as a number, such as 3.5. A log that names no version is from Spark
 * 1.
 */
function releaseOf(version: string | undefined): number {
  return parseFloat(version ?? '') || 1;
}

export function isSparkAtLeast(version: string | undefined, release: number): boolean {
  return releaseOf(version) >= release;
}

export function isNamedInAdvice(key: string): boolean {
  return Object.hasOwn(ADVISED_SETTINGS, key);
}

export function sparkHasSetting(key: string, version: string | undefined): boolean {
  return releaseOf(version) >= (ADVISED_SETTINGS[key]?.[0] ?? Infinity);
}

export function defaultOf(key: string, version: string | undefined): string | undefined {
  if (key === 'spark.sql.adaptive.enabled') {
    return String(releaseOf(version) >= 3.2);
  }
  if (/^spark\.sql\.execution\.(?:pythonUDF\.arrow|arrow\.pyspark)\.enabled$/.test(key)) {
    return String(releaseOf(version) >= 4.2);
  }
  return ADVISED_SETTINGS[key]?.[1];
}

/** Reads a boolean as Spark does, in any case. PySpark's `SparkConf.set` writes `True`. */
export function isTrue(value: string | undefined): boolean {
  return value?.trim().toLowerCase() === 'true';
}

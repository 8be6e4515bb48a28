/** What a task's thread is doing, told from the frames of its stack. */

/** Each has the words that follow a share, as in "70% in a regular expression". */
export const ACTIVITIES = {
  regex: 'in a regular expression',
  python: 'in your Python function',
  pythonRows: 'passing rows to and from Python',
  jdbcWait: 'waiting for the JDBC server',
  jdbc: 'in the JDBC driver',
  storageWait: 'waiting for remote storage',
  shuffleWait: "waiting for other executors' shuffle data",
  memoryWait: 'waiting for memory',
  wait: 'waiting or sleeping',
  hash: 'computing hashes or ciphers',
  json: 'parsing or writing JSON',
  csv: 'parsing or writing CSV',
  xml: 'parsing XML',
  dates: 'parsing or formatting dates',
  decimals: 'in decimal arithmetic',
  compression: 'compressing or decompressing',
  reading: 'reading Parquet or ORC',
  writing: 'writing Parquet or ORC',
  spill: 'spilling to disk',
  sort: 'sorting',
  shuffle: 'reading or writing a shuffle',
  window: 'computing a window',
  aggregate: 'aggregating',
  join: 'joining',
  cache: 'filling or reading a cache',
  compiling: "compiling the query's code",
  serializing: 'serializing objects',
  udf: 'in a Scala or Java function',
  expressions: "computing the query's expressions",
  other: 'in other code'
} as const;

export type Activity = keyof typeof ACTIVITIES;

const PYTHON = /\.python\.\w*(?:Runner|Arrow(?:Output|Input)|PythonRDD)/;
const JDBC =
  /\bjdbc\.|^java\.sql\.|^(?:org\.(?:postgresql|mariadb|apache\.derby|h2|sqlite)|com\.mysql|net\.snowflake)\./;
/** The innermost frames of a thread that is not computing. Java counts a blocked socket as running. */
const WAITING =
  /\.(?:park\w*|wait0?|sleep\w*|poll|select|doSelect|socketRead0|epollWait)\(|SocketDispatcher\.(?:read|write)|SocketOutputStream\.socketWrite/;

const WAITS: [RegExp, Activity][] = [
  [PYTHON, 'python'],
  [JDBC, 'jdbcWait'],
  [/ShuffleBlockFetcherIterator/, 'shuffleWait'],
  [/MemoryPool|MemoryManager/, 'memoryWait'],
  [/\.(?:s3a|azurebfs|azure|hdfs|gcs|gcsio)\.|amazon/, 'storageWait']
];

/** The innermost frame that matches one of these decides. */
const WORK: [RegExp, Activity][] = [
  [/^java\.util\.regex\.|RegExp|RLike/, 'regex'],
  [
    /MessageDigest|digestToHex|^sun\.security\.provider\.|^com\.sun\.crypto\.|commons\.codec\./,
    'hash'
  ],
  [/fasterxml\.jackson|catalyst\.json\.|GetJsonObject|JsonTuple/, 'json'],
  [/univocity|catalyst\.csv\./, 'csv'],
  [/xerces|xpath|\.xml\./i, 'xml'],
  [/^java\.time\.format\.|DateFormat|TimestampFormatter/, 'dates'],
  [/^java\.math\.Big/, 'decimals'],
  [/^java\.util\.zip\.(?:In|De)flater|snappy|\.lz4\.|\.zstd|io\.compress\./i, 'compression'],
  [JDBC, 'jdbc'],
  [/(?:parquet|orc)\.[\w.$]*Writ/i, 'writing'],
  [/\.(?:parquet|orc)\./, 'reading'],
  [/SpillWriter|SpillReader/, 'spill'],
  [/TimSort|RadixSort|Unsafe(?:InMemory|External\w*)Sorter|\.sort_\w+\(/, 'sort'],
  [/\.shuffle\.|UnsafeRowSerializer/, 'shuffle'],
  [/\.execution\.window\./, 'window'],
  [
    /AggregationMap|\.aggregate\.|\.(?:hashAgg|agg)_(?:doConsume|FastHashMap)|\$hashAgg_FastHashMap/,
    'aggregate'
  ],
  [/\.execution\.joins\.|\.(?:smj|bhj|shj|bnlj)_/, 'join'],
  [/\.execution\.columnar\.|MemoryStore/, 'cache'],
  [/janino|CodeGenerator/, 'compiling'],
  [/razorvine\.pickle|^org\.apache\.arrow\.|\.execution\.(?:arrow|python)\./, 'pythonRows'],
  [/^java\.io\.Object(?:In|Out)putStream|kryo/, 'serializing'],
  [/ScalaUDF|HiveSimpleUDF|HiveGenericUDF/, 'udf'],
  [/GeneratedClass|catalyst\.expressions\./, 'expressions']
];

/** `frames` are innermost first, each such as `java.util.regex.Matcher.find(Matcher.java:745)`. */
export function activityOf(frames: readonly string[]): Activity {
  const isWaiting = WAITING.test(frames[0] ?? '');
  for (const frame of frames) {
    const match = (isWaiting ? WAITS : WORK).find(([form]) => form.test(frame));
    if (match) {
      return match[1];
    }
  }
  return isWaiting ? 'wait' : 'other';
}

export function isWait(activity: Activity): boolean {
  return activity === 'wait' || activity.endsWith('Wait');
}

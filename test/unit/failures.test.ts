/** Cells that failed on real Spark, and were then mended as their remedy says. */

import fs from 'node:fs';
import path from 'node:path';

import { summarizeApplication } from '../../src/analysis/application/application-summary';
import { KNOWN_FAILURES, knownFailureIn } from '../../src/analysis/findings/rules/failures/known';
import { DEFAULT_THRESHOLDS } from '../../src/analysis/findings/thresholds';
import { ROOT } from '../support/processes';
import { RecordedCases, WAYS } from '../support/recorded-cases';

/** For each case, words of Spark's that must be shown, and words of the remedy that it is to get. */
const EXPECTED: Record<string, [cause: RegExp, remedy: RegExp | undefined]> = {
  'unknown column': [/`nope` cannot be resolved/, /df.columns/],
  'unknown attribute': [/nope/, /df.columns/],
  'ambiguous column': [/`id` is ambiguous/, /alias/],
  'self-join': [/ambiguous/, /alias/],
  'unknown table': [/`sales` cannot be found/, /createOrReplaceTempView/],
  'unknown function': [/`twice`/, /udf.register/],
  syntax: [/Syntax error at or near 'c'/, /backticks/],
  union: [/same number of columns/, /unionByName/],
  'missing aggregation': [/GROUP BY/, /first\(\)/],
  'window without order': [/window to be ordered/, /orderBy/],
  pivot: [/more than 10000/, /list of values/],
  'static setting': [/spark.driver.maxResultSize/, /%%configure/],
  'stream as a table': [/writeStream.start/, /memory/],
  'stream without watermark': [/without watermark/, /complete/],
  'no checkpoint folder': [/Checkpoint directory/, /setCheckpointDir/],
  'deep plan': [/StackOverflowError/, /isin/],
  'broadcast timeout': [/broadcast in 3 secs/, /a setting.*broadcastTimeout/],
  'column as a boolean': [/column into bool/, /&, \| and ~/],
  'column as a list': [/not iterable/, /F.max/],
  'column as a function': [/not callable/, /isNull/],
  'types not inferred': [/cannot be determined/, /Give a schema/],
  'types mixed': [/Can not merge type/, /one type/],
  'rows that are values': [/Can not infer schema/, /tuple/],
  'value of the wrong type': [/can not accept object/, /float\(x\)/],
  'Spark inside a task': [/Could not serialize|No active Spark session/, /only on the driver/],
  'Spark function inside a UDF': [/SparkContext|AssertionError/, /Python's own/],
  'not picklable': [/cannot pickle/, /inside the function/],
  'missing Java class': [/JavaPackage/, /environment.*spark.jars.packages/],
  'second context': [/multiple SparkContexts/, /getOrCreate/],
  'None in a UDF': [/NoneType/, /NULL reaches Python/],
  'exception in a UDF': [/ZeroDivisionError/, /^Python raised it at line 2 [^.]*\.$/],
  'NumPy from a UDF': [/ClassDict/, /item\(\)/],
  'module not on executors': [/No module named 'pricing'/, /environment.*addPyFile/],
  'worker dies': [/Python worker exited unexpectedly/, /environment.*memory runs out/],
  'worker crashes': [/Python worker exited unexpectedly/, /environment.*crash/],
  'worker out of memory': [/MemoryError/, /memory. Python ran out/],
  cast: [/'n\/a0'/, /data. try_cast/],
  'division by zero': [/Division by zero/, /data. try_divide/],
  overflow: [/overflow/, /bigint/],
  'array index': [/out of bounds/, /get\(\)/],
  'unparsable time': [/'n\/a0'/, /try_to_timestamp/],
  'old time format': [/'1\/2\/2020'/, /M\/d\/yyyy/],
  'ancient dates': [/before 1582/, /CORRECTED/],
  'subquery with several rows': [/More than one row/, /max\(\)/],
  'no such path': [/typo.csv/, /whole path/],
  'path exists': [/already exists/, /overwrite/],
  'table exists': [/already exists/, /overwrite/],
  'empty folder': [/Unable to infer schema/, /schema\(\)/],
  'column twice': [/`id` already exists/, /join on the name/],
  'array in CSV': [/ARRAY<BIGINT>/, /to_json/],
  'JSON over several lines': [/corrupt record/, /multiLine/],
  'malformed record': [/Malformed records/, /PERMISSIVE/],
  'not Parquet': [/a\.txt/, /pathGlobFilter/],
  'Parquet of another type': [/INT64/, /cast\(\)/],
  'file gone': [/does not exist/, /never overwrite/],
  'no Avro': [/data source: avro/, /spark-avro/],
  'no Kafka': [/data source: kafka/, /spark-sql-kafka/],
  'no Delta': [/data source: delta/, /spark.jars.packages/],
  'no JDBC driver': [/No suitable driver/, /JDBC driver/],
  'no JDBC class': [/org.postgresql.Driver/, /JDBC driver/],
  'no S3 connector': [/S3AFileSystem/, /hadoop-aws/],
  's3 scheme': [/scheme "s3"/, /s3a/],
  'unknown in a task': [/Prices are stale/, undefined],
  'unknown on the driver': [/Sampling fraction/, undefined],
  "the cell's own error": [/KeyError.*'total'/, undefined],
  'own error after a caught one': [/`nope` cannot be resolved/, /df.columns/],
  'one side of a join fails': [/ZeroDivisionError/, /^Python raised it at line 2 [^.]*\.$/],
  'result too large': [/bigger than spark.driver.maxResultSize/, /limit\(\)/],
  'Kryo buffer': [/spark.kryoserializer.buffer.max/, /a setting/],
  'task too large': [/spark.rpc.message.maxSize/, /more partitions/],
  'driver heap': [/OutOfMemoryError/, /toPandas.*spark.driver.memory/],
  'broadcast too large': [/Not enough memory to build and broadcast/, /Take broadcast\(\) out/],
  'JVM exits': [/exited with status 3.*OutOfMemoryError/, /spark.driver.memory/],
  'task fills the heap': [/OutOfMemoryError/, /spark.driver.memory/],
  'JVM killed': [/killed by signal 9/, undefined],
  'JVM gone before the cell': [/killed by signal 9/, undefined],
  'stopped session': [/stopped SparkContext|SparkEnv/, /has been stopped/],
  'too many open files': [/Too many open files/, /environment.*ulimit/],
  'disk full': [/No space left on device/, /environment.*spark.local.dir/],
  'wrong JAVA_HOME': [/no-java\/bin\/java: No such file/, /environment.*JAVA_HOME/],
  'no Java': [/JAVA_HOME is not set/, /environment.*JAVA_HOME/],
  'Java too old': [/UnsupportedClassVersionError/, /too old.*JAVA_HOME/],
  'Java too new': [/getSubject/, /too new.*JAVA_HOME/],
  'wrong SPARK_HOME': [/no-spark/, /SPARK_HOME/],
  'another Spark': [/./, /SPARK_HOME/],
  'bad JVM option': [/-Xss1q/, /extraJavaOptions/],
  'bad heap size': [/4 gigs/, /spark.driver.memory/],
  'unknown package': [/com.example#none/, /spark.jars.packages/],
  'bad master': [/local\[x\]/, /local\[\*\]/],
  'address not of this machine': [/sparkDriver/, /bindAddress/],
  'another Python': [/different version/, /PYSPARK_PYTHON/],
  'no Python': [/no-python/, /PYSPARK_PYTHON/]
};
const CANCELLED = 'cancelled by another thread';

const recordings = WAYS.map(way => [way, new RecordedCases('failures', way)] as const);

describe.each(recordings)('%s', (_, recorded) => {
  const failed = Object.keys(recorded.cases).filter(
    name => recorded.cases[name].run?.outcome === 'error' && name !== CANCELLED
  );

  test.each(failed)('%s gets its cause and its remedy', async name => {
    const [cause, remedy] = EXPECTED[name];
    const { state, failure, problem, findings } = (await recorded.underItsCell(name))!;
    expect(state).toBe('failed');
    expect([problem?.cause, failure?.cause].join(' ')).toMatch(cause);
    const advised = findings.filter(each => each.severity === 'error' && each.advice);
    expect(advised.map(each => each.advice)).toEqual(remedy ? [expect.stringMatching(remedy)] : []);

    // Apply offers what mended the cell when it was recorded, and nothing that was not tried.
    const { applied, mended } = recorded.cases[name];
    const changes = advised.flatMap(each => each.changes ?? []);
    expect(Object.fromEntries(changes.map(({ key, to }) => [key, to]))).toEqual(applied);
    expect(mended).not.toBe('error');
  });

  test('a job that another thread cancels is cancelled, with no cause', async () => {
    const summary = await recorded.underItsCell(CANCELLED);
    expect([summary?.state, summary?.failure]).toEqual(['cancelled', undefined]);
  });

  test('its log has the same causes and remedies', async () => {
    const log = (await recorded.logOf('broadcast timeout'))!;
    const { failures, findings } = summarizeApplication(log, DEFAULT_THRESHOLDS);
    expect(failures[0]).toMatch(/^Job \d+ was cancelled by Spark/);
    for (const name of ['broadcast timeout', 'worker dies', 'cast', 'old time format']) {
      const [cause, remedy] = EXPECTED[name];
      expect(
        findings.filter(each => cause.test(each.message) && remedy!.test(each.advice))
      ).toMatchObject([{ severity: 'error' }]);
    }
  });
});

test("a driver's full heap is memory pressure", async () => {
  for (const [, recorded] of recordings.filter(([way]) => way.startsWith('classic'))) {
    const summary = await recorded.underItsCell('driver heap');
    expect(summary?.findings[0]).toMatchObject({ kind: 'memory-pressure', executorId: 'driver' });
    expect(summary?.findings.map(each => each.kind)).not.toContain('slow-transfer');
  }
});

test('a context that shuts down is a cancel only if someone has stopped the session', async () => {
  const recorded = new RecordedCases('failures', 'classic-3.5');
  const { run, sessions } = recorded.cases[CANCELLED];
  run.error.text = run.error.text.replace(
    /cancelled .*/,
    'cancelled because SparkContext was shut down'
  );
  expect((await recorded.underItsCell(CANCELLED))?.state).toBe('failed');
  sessions[0].state = 'stopped';
  expect((await recorded.underItsCell(CANCELLED))?.state).toBe('cancelled');
});

describe.each(KNOWN_FAILURES)('the known failure $text', known => {
  test('was provoked on real Spark', () => {
    const texts = recordings.flatMap(([, { cases }]) =>
      Object.values(cases).map(
        each => each.sessions[0]?.ending?.cause ?? each.run?.error?.text ?? ''
      )
    );
    expect(texts.some(text => text.includes(known.text) && knownFailureIn(text) === known)).toBe(
      true
    );
  });

  test('can be looked up by its text', () => {
    const page = fs.readFileSync(path.join(ROOT, 'docs/troubleshooting.md'), 'utf8');
    expect(page).toContain(`\`${known.text}\``);
  });
});

/** Jars that Maven fetches into .cache. */
import path from 'node:path';

import { ROOT, run } from './shell.mjs';
import { unlessFresh } from './stamp.mjs';

const MAVEN = ['mvn', '--batch-mode', '--quiet'];
const PLUGIN = 'org.apache.maven.plugins:maven-dependency-plugin:3.6.1';

/** What a one-machine YARN needs beside pyspark's jars. */
export function installYarnJars() {
  unlessFresh('.cache/yarn/.stamp', ['requirements/yarn.xml'], () => {
    run("Install YARN's jars", [
      ...[...MAVEN, '--file', 'requirements/yarn.xml', `${PLUGIN}:copy-dependencies`],
      '-DexcludeTransitive',
      `-DoutputDirectory=${path.join(ROOT, '.cache/yarn')}`
    ]);
  });
}

/** The jar of Spark's own tests has TPC-H's queries. */
export function installTpchQueries() {
  unlessFresh('.cache/tpch/.stamp', [], () => {
    run("Install TPC-H's queries", [
      ...[...MAVEN, `${PLUGIN}:copy`],
      '-Dartifact=org.apache.spark:spark-sql_2.12:3.5.6:jar:tests',
      `-DoutputDirectory=${path.join(ROOT, '.cache/tpch')}`
    ]);
  });
}

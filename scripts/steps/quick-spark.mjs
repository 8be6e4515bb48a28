import fs from 'node:fs';
import path from 'node:path';

import { attempt, output, ROOT } from './shell.mjs';
import { unlessFresh } from './stamp.mjs';

const USUAL = 'test/support/spark-conf';
const QUICK_START = path.join(ROOT, 'test/support/quick-start');
/** Short-lived JVMs start sooner with the quick compiler alone, and with one thread for garbage. */
const OPTIONS = '-XX:TieredStopAtLevel=1 -XX:MetaspaceSize=256m';
const COLLECTOR = '-XX:+UseSerialGC';
/** A JVM that cannot use the archive goes on without, and would say so in a cell. */
const QUIET = '-Xlog:cds*=off';

/**
 * Write the tests' Spark configuration into an environment, with an archive of the classes that
 * Spark loads. The tests start a hundred JVMs, and the archive halves the cost of each.
 * @param {import('./environments.mjs').Environment} environment
 * @param {string} requirements The file that chose its Spark.
 */
export function prepareQuickSpark({ folder, python, variables }, requirements) {
  const conf = path.join(folder, 'spark-conf');
  const inputs = [requirements, USUAL, QUICK_START, 'scripts/steps/quick-spark.mjs'];
  unlessFresh(path.join(conf, '.stamp'), inputs, () => {
    console.log(`\n== Archive Spark's classes in ${path.relative(ROOT, conf)}`);
    const home = output([python, '-c', 'import pyspark; print(pyspark.__path__[0])']) ?? '';
    const [jars, archive] = [path.join(home.trim(), 'jars/*'), path.join(conf, 'classes.jsa')];
    fs.rmSync(conf, { recursive: true, force: true });
    configure(conf, jars, `"-XX:ArchiveClassesAtExit=${archive}"`);
    const env = { ...variables, SPARK_CONF_DIR: conf };
    if (!attempt([python, path.join(QUICK_START, 'typical_work.py')], env)) {
      console.log('This Java wrote no archive. The tests will be slower.');
    }
    configure(conf, jars, fs.existsSync(archive) ? `"-XX:SharedArchiveFile=${archive}"` : '');
  });
}

/**
 * The jars go first on the class path, because an archive allows no folder ahead of them.
 * @param {string} conf
 * @param {string} jars
 * @param {string} archiveOption
 */
function configure(conf, jars, archiveOption) {
  fs.cpSync(path.join(ROOT, USUAL), conf, { recursive: true });
  const options = `${OPTIONS} ${QUIET} ${archiveOption}`;
  // A test that gives options of its own replaces the collector, and keeps the rest.
  const settings = ['driver', 'executor'].flatMap(role => [
    `spark.${role}.extraClassPath ${jars}\n`,
    `spark.${role}.defaultJavaOptions ${options}\n`,
    `spark.${role}.extraJavaOptions ${COLLECTOR}\n`
  ]);
  fs.appendFileSync(path.join(conf, 'spark-defaults.conf'), settings.join(''));
  fs.writeFileSync(
    path.join(conf, 'spark-env.sh'),
    `SPARK_DAEMON_CLASSPATH='${jars}'
SPARK_DAEMON_JAVA_OPTS='${options} ${COLLECTOR}'
PYTHONPATH='${QUICK_START}'\${PYTHONPATH:+:$PYTHONPATH}
`
  );
}

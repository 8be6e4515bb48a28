/** What is wrong with the machine, its Java and Python, or the libraries that Spark has. */

import type { Advice } from '../../../rule';
import type { Tuning } from '../../../tuning';
import { type IKnownFailure, IN_A_TASK } from './known-failure';

const PACKAGES = 'spark.jars.packages';
const ADD_PACKAGE = `add its package to ${PACKAGES} and start a new session.`;
const SET_JAVA = 'Set JAVA_HOME to the folder of a Java 17.';
const SET_PYTHON =
  "Set PYSPARK_PYTHON to a Python of the driver's version, and start a new session. For local Spark, that is sys.executable.";

export const OF_ENVIRONMENT: IKnownFailure[] = [
  {
    text: 'Python worker exited unexpectedly',
    fault: 'environment',
    remedy:
      "The Python worker's process ended without raising an error. The system does that when memory runs out, and so does a crash in a native library. The executor's stderr, or dmesg, tells which."
  },
  {
    text: 'PYTHON_VERSION_MISMATCH',
    sign: /Python in worker has different version/,
    fault: 'environment',
    remedy: SET_PYTHON
  },
  {
    text: 'Cannot run program',
    sign: /Cannot run program "[^"]*[Pp]ython|Python worker failed to connect back/,
    fault: 'environment',
    remedy: `Spark cannot start Python for its tasks. ${SET_PYTHON}`
  },
  {
    text: 'ModuleNotFoundError',
    within: IN_A_TASK,
    fault: 'environment',
    remedy:
      "The executors' Python lacks the module. Install it there, or send a module of your own with spark.sparkContext.addPyFile()."
  },
  {
    text: 'Failed to find data source: avro',
    sign: /Failed to find (?:the )?data source: avro/,
    fault: 'environment',
    remedy: tuning => addPackage(tuning, 'spark-avro')
  },
  {
    text: 'Failed to find data source: kafka',
    sign: /Failed to find (?:the )?data source: kafka/,
    fault: 'environment',
    remedy: tuning => addPackage(tuning, 'spark-sql-kafka-0-10')
  },
  {
    text: 'DATA_SOURCE_NOT_FOUND',
    sign: /Failed to find (?:the )?data source/,
    fault: 'environment',
    remedy: `Spark has no library for this format. If its name is right, ${ADD_PACKAGE}`
  },
  {
    text: 'No suitable driver',
    sign: /No suitable driver|ClassNotFoundException: [\w.]+Driver\b/,
    fault: 'environment',
    remedy: `Spark lacks the database's JDBC driver. Name its class in the option "driver", and ${ADD_PACKAGE}`
  },
  {
    text: 'S3AFileSystem not found',
    fault: 'environment',
    remedy: `Spark lacks org.apache.hadoop:hadoop-aws. Take the version of Spark's own hadoop-client jars, and ${ADD_PACKAGE}`
  },
  {
    text: 'No FileSystem for scheme',
    fault: 'environment',
    remedy: `Spark has no connector for this scheme. For S3, write s3a://, which is in org.apache.hadoop:hadoop-aws. To get a connector, ${ADD_PACKAGE}`
  },
  {
    text: "'JavaPackage' object is not callable",
    fault: 'environment',
    remedy:
      "The JVM lacks a class that Python calls. If it is a library's, add that to spark.jars.packages. If Spark itself is starting, SPARK_HOME is another version than PySpark: unset it. Then restart the kernel."
  },
  {
    text: 'Py4JException: Constructor org.apache.spark',
    sign: /Constructor org\.apache\.spark\S+\(.*does not exist|org\.apache\.spark\S+ does not exist in the JVM/,
    fault: 'environment',
    remedy:
      'The Spark in SPARK_HOME is another version than PySpark. Unset SPARK_HOME or install that PySpark, and restart the kernel.'
  },
  {
    text: 'No space left on device',
    fault: 'environment',
    remedy:
      "A disk is full. If it holds Spark's shuffle files, make room there, or set spark.local.dir to a larger disk."
  },
  {
    text: 'Too many open files',
    fault: 'environment',
    remedy: 'Raise the limit on open files, with ulimit -n, for the process that starts Spark.'
  },
  {
    text: 'JAVA_HOME is not set',
    sign: /JAVA_HOME is not set|bin[\\/]java(?:\.exe)?: No such file/,
    fault: 'environment',
    remedy: `Spark finds no Java. ${SET_JAVA}`
  },
  {
    text: 'UnsupportedClassVersionError',
    fault: 'environment',
    remedy: `This Java is too old for Spark, or for one of its libraries. ${SET_JAVA}`
  },
  {
    text: 'getSubject is not supported',
    sign: /getSubject is (?:not )?supported/,
    fault: 'environment',
    remedy: `This Java is too new for this Spark. ${SET_JAVA} Then restart the kernel.`
  },
  {
    text: 'bin/spark-submit',
    sign: /FileNotFoundError: .*bin[\\/]+spark-submit/,
    fault: 'environment',
    remedy: 'SPARK_HOME names no Spark. Unset it, and PySpark uses its own.'
  },
  {
    text: 'Invalid maximum heap size',
    fault: 'setting',
    remedy: 'Write spark.driver.memory like "4g".'
  },
  {
    text: 'Invalid thread stack size',
    sign: /Unrecognized (?:VM )?option|Invalid (?:thread stack|initial heap) size|Improperly specified VM option/,
    fault: 'setting',
    remedy: 'Java refuses that option. Take it out of spark.driver.extraJavaOptions.'
  },
  {
    text: 'unresolved dependency',
    fault: 'setting',
    remedy:
      'No repository that Spark can reach has this package. Check its entry in spark.jars.packages.'
  },
  {
    text: 'Could not parse Master URL',
    sign: /Could not parse Master URL|Master must either be yarn/,
    fault: 'setting',
    remedy: 'Write the master like local[*], yarn or spark://host:7077.'
  },
  {
    text: "Service 'sparkDriver' failed after",
    fault: 'environment',
    remedy:
      "The driver's address is not one of this machine's. For local Spark, set spark.driver.bindAddress to 127.0.0.1."
  }
];

/** For a part of Spark that its distribution leaves out. It has to be of Spark's own version. */
function addPackage(tuning: Tuning, name: string): Advice {
  const lead = 'Spark comes without this library';
  const version = /^\d+\.\d+\.\d+/.exec(tuning.version ?? '')?.[0];
  const scala = parseInt(version ?? '') < 4 ? '2.12' : '2.13';
  const packages = [tuning.get(PACKAGES), `org.apache.spark:${name}_${scala}:${version}`];
  return tuning.advise(
    `${lead}. A new session fetches it`,
    { [PACKAGES]: version && packages.filter(Boolean).join(',') },
    `${lead}, ${name}: ${ADD_PACKAGE}`
  );
}

// Makes ../shared/golden from a checkout of Apache Spark 4.1.1: the event logs of Spark's own
// tests, the History Server's expected answers, and a table of the request behind each answer.
import fs from 'node:fs';
import path from 'node:path';

import { fail, ROOT } from './steps/shell.mjs';

const GOLDEN = path.join(ROOT, '../shared/golden');
const SUITE = 'core/src/test/scala/org/apache/spark/deploy/history/HistoryServerSuite.scala';
/** A log is named after its application, except for this application's second attempt. */
const TWO_ATTEMPTS = ['local-1426533911241', 'local-1426633911242'];

const [spark] = process.argv.slice(2);
if (!spark || !fs.existsSync(path.join(spark, SUITE))) {
  fail(`Give the folder of a checkout of Apache Spark. It must hold ${SUITE}.`);
}
if (fs.existsSync(GOLDEN)) {
  fail(`${GOLDEN} exists already. Remove it to have it laid out again.`);
}
const copies = { 'spark-events': 'spark-events', HistoryServerExpectations: 'expectations' };
for (const [from, to] of Object.entries(copies)) {
  const folder = path.join(spark, 'core/src/test/resources', from);
  fs.cpSync(folder, path.join(GOLDEN, to), { recursive: true });
}

// The suite lists its cases like this: "one job json" -> "applications/local-1422981780767/jobs/0"
const suite = fs.readFileSync(path.join(spark, SUITE), 'utf8');
const rows = [...suite.matchAll(/"([^"]+)"\s*->\s*"(applications[^"]*)"/g)].map(
  ([, name = '', request = '']) => [
    `${name.replace(/\W/g, '_')}_expectation.json`,
    `/api/v1/${request}`,
    logsOf(request)
  ]
);
const table = [['expectation_file', 'rest_path', 'event_log_files'], ...rows];
const text = table.map(row => `${row.join('\t')}\n`).join('');
fs.writeFileSync(path.join(GOLDEN, 'expectations.tsv'), text);
console.log(`${GOLDEN} has ${rows.length} expected answers.`);

/**
 * The names of the logs that a request reads, or `*` for all logs.
 * @param {string} request
 */
function logsOf(request) {
  const [, application = '*', attempt] = request.split('/');
  if (application !== TWO_ATTEMPTS[0]) {
    return application;
  }
  return attempt ? TWO_ATTEMPTS[Number(attempt) - 1] : TWO_ATTEMPTS.join(',');
}

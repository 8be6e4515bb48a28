import schema from '../../schema/plugin.json';
import { summarizeApplication } from '../../src/analysis/application/application-summary';
import { markdownOf } from '../../src/analysis/application/markdown';
import { dataAccessOf } from '../../src/analysis/inputs-and-outputs';
import { operatorBlocksOf } from '../../src/analysis/inputs-and-outputs/plan-text';
import { FINDING_KINDS } from '../../src/analysis/findings/kinds';
import { DEFAULT_THRESHOLDS } from '../../src/analysis/findings/thresholds';
import { reportText } from '../../src/hosts/cli/commands/report/text';
import { readLog } from '../../src/sources/event-log/read-log';
import { withModel } from '../../src/sources/spark-rest/rows-to-model';
import { bytesOf, fileOf, logOf, report, reportOf, type Row } from '../support/logs';
import { answer } from '../support/recorded-spark';

const DATA = 'file:/var/tmp/spark/data';

/** The figures are those that the logs' README gives for the workloads. */
describe('the report', () => {
  test('has the paths that were read and written without their secrets', async () => {
    const log = bytesOf('io-3.5').toString().replaceAll(DATA, 'ftp://ada:hunter2@host/data');
    const json = reportOf(await readLog([fileOf('log', log)], 'it'));
    expect(json.data.outputs[0].path).toBe('ftp://ada:********@host/data/sales');
    expect(JSON.stringify(json)).not.toContain('hunter2');
  });

  test.each(['io-3.5', 'io-4'])('of %s has what was read and written', async name => {
    const { inputs, outputs, tableOperations } = (await report(logOf(name))).data;
    const of = (rows: Row[], job: number): Row[] => rows.filter(row => row.jobIds.includes(job));
    expect(outputs).toMatchObject([
      { path: `${DATA}/sales`, format: 'parquet', rows: 100_000, jobIds: [0] },
      { path: `${DATA}/sales_csv`, format: 'csv', rows: 10_000, bytes: 97_868, files: 1 },
      { path: `${DATA}/by_region`, format: 'parquet', rows: 100_000 },
      { table: 'default.sales', rows: 100_000 },
      { table: 'default.totals', rows: 4, jobIds: [19, 20] },
      { format: 'rdd', rows: 10_001, jobIds: [21] }
    ]);
    expect(of(inputs, 8)).toMatchObject([{ path: `${DATA}/by_region`, rows: 25_000 }]);
    expect(of(inputs, 16)).toMatchObject([
      { path: `${DATA}/events`, format: 'json', files: 200, rows: 1000, bytes: 24_890 }
    ]);
    expect(of(inputs, 20)).toMatchObject([{ table: 'default.sales' }]);
    expect(of(inputs, 21)).toMatchObject([{ path: '/var/tmp/spark/data/sales_csv', rows: 10_001 }]);
    expect(of(inputs, 26)).toEqual([]);
    expect(inputs.filter((row: Row) => row.rows === undefined)).toEqual([]);
    expect(tableOperations.map((each: Row) => `${each.operation} ${each.table}`)).toEqual([
      'create default.sales',
      'create default.totals',
      'insert default.totals',
      'alter default.totals',
      'rename default.totals',
      'drop default.region_totals'
    ]);
  });

  test.each(['io-3.5', 'io-4'])(
    "has the same data from a server's answers for %s, but for their rounding",
    async name => {
      const fromLog = await readLog([fileOf('log', bytesOf(name))], 'it');
      const [exact, rounded] = [
        fromLog,
        withModel({ ...fromLog, sql: answer(name, 'sql').map(row => ({ row })) })
      ].map(dataAccessOf);
      const near = (rows: Row[]): Row[] =>
        rows.map(row => ({ ...row, bytes: expect.closeTo(row.bytes, -2.1) }));
      expect(rounded).toEqual({
        ...exact,
        inputs: near(exact.inputs),
        outputs: near(exact.outputs)
      });
    }
  );

  test("as text has findings before stages, and none of a log's control characters", async () => {
    const log = bytesOf('time-skew')
      .toString()
      .replaceAll('one slow task', 'a\\u001b[2Jb\\nc\\u202e')
      .replaceAll('analyst', '\\u009bx\\r');
    const text = reportText(
      summarizeApplication(await readLog([fileOf('log', log)], 'it'), DEFAULT_THRESHOLDS)
    );
    expect(text).toMatch(
      /\nFindings\n {2}time-skew [^]*\nSlowest stages\n.*\n {2}3 .* a�\[2Jb c�\n/
    );
    expect(text.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
  });
});

test("the command's thresholds are the settings' defaults", () => {
  const properties: Row = schema.properties;
  for (const [name, value] of Object.entries(DEFAULT_THRESHOLDS)) {
    expect([name, properties[name].default]).toEqual([name, value]);
  }
  expect(schema.properties.mutedFindings.items.enum).toEqual(FINDING_KINDS);
});

test("a plan's operators are those that ran, with a subquery's below its host", () => {
  const blocks = [
    'Scan a',
    'Filter',
    'Scan b',
    'Union',
    'Scan old',
    'AdaptiveSparkPlan',
    'Scan inner'
  ];
  const plan = [
    `== Physical Plan ==
AdaptiveSparkPlan (6)
+- == Final Plan ==
   Union (4), Statistics(sizeInBytes=1.0 B)
   :- * Filter (2)
   :  +- Scan a  (1)
   +- Scan b  (3)
+- == Initial Plan ==
   Scan old  (5)
`,
    ...blocks.map((name, place) => `(${place + 1}) ${name}\nOutput [1]: [id#1]`),
    '===== Subqueries =====',
    'Subquery:1 Hosting operator id = 2 Hosting Expression = Subquery subquery#1, [id=#9]\nScan inner  (7)'
  ];
  expect(operatorBlocksOf(plan.join('\n\n')).map(each => each.name)).toEqual([
    'AdaptiveSparkPlan',
    'Union',
    'Filter',
    'Scan a',
    'Scan inner',
    'Scan b'
  ]);
});

describe('the report as Markdown', () => {
  const markdownOfLog = async (log: string | Buffer) =>
    markdownOf(summarizeApplication(await readLog([fileOf('log', log)], 'it'), DEFAULT_THRESHOLDS));

  test('has the account, the findings and the plan', async () => {
    const text = await markdownOfLog(bytesOf('data-skew'));
    expect(text.match(/^## .{5}/gm)).toEqual(['## Where', '## Findi', '## Query']);
    expect(text).toMatch(/^- \*\*Data skew\*\* \(info\)\. Stage 4 /m);
    expect(text).toMatch(/^\| join on \w+ \| SortMergeJoin \| 640,000 \| \d+% \|$/m);
    expect(text).toMatch(/^\| sha2\(\) \| Project \| +\| [1-9]\d% \|$/m);
    expect(text).toContain('```text\n== Physical Plan ==');
  });

  test("masks secrets, and keeps the user's text as text", async () => {
    const log = bytesOf('io-3.5').toString().replaceAll(DATA, 'ftp://ada:hunter2@host/data');
    const text = await markdownOfLog(
      log.replace(/"App Name":"[^"]*"/, '"App Name":"<img src=x> [a](b) | *c*"')
    );
    expect(text).not.toContain('hunter2');
    expect(text.split('\n')[0]).toBe(String.raw`# \<img src=x\> \[a\](b) \| \*c\*`);
  });
});

test.each(['healthy', 'healthy-3.5', 'io-3.5', 'io-4', 'failures-4', 'streaming'])(
  'no job, stage or query of %s is named after a call site in Java, which the JSON keeps',
  async name => {
    // Without the programs' own descriptions, which would hide the names.
    const recording = await readLog([fileOf('log', bytesOf(name))], 'it');
    [...recording.jobs, ...recording.stages.map(each => each.row)].forEach(
      (row: Row) => delete row.description
    );
    recording.sql.forEach(
      ({ row }: Row) => (row.description = 'save at NativeMethodAccessorImpl.java:0')
    );
    const { jobs, stages, sql } = reportOf(withModel(recording));
    const titles = [...jobs, ...stages, ...sql].map(each => each.title);
    expect(titles.filter(title => !title || /\.java:|anonfun/.test(title))).toEqual([]);
    expect(stages.map((each: Row) => each.name)).toEqual(
      answer(name, 'stages').map((each: Row) => each.name)
    );
  }
);

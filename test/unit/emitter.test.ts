import http from 'node:http';
import type { AddressInfo } from 'node:net';

import { enforceDiskLimit } from '../../src/emitter/disk-limit';
import { asJsonLines, cutToFit, type IOrigin, recordOf } from '../../src/emitter/records';
import { isRefused, readLink } from '../../src/emitter/sources/log-link';
import { readMetricLine } from '../../src/emitter/sources/log-lines';
import type { IStream } from '../../src/emitter/sources/source';
import { recordsIn } from '../../src/emitter/sources/text-log';

test('a stack trace stays with its line, in each form of log', () => {
  const trace = '\njava.io.IOException: é\n\tat a.B.c(B.java:1)';
  const frames = [{ class: 'a.B', method: 'c', file: 'B.java', line: 1 }];
  const exception = { class: 'java.io.IOException', msg: 'é', stacktrace: frames };
  const entries = [
    'WARNING: Using incubator modules',
    'Traceback (most recent call last):\n  File "a.py", line 1\nKeyError: 1',
    `26/01/02 03:04:05 ERROR Executor: Lost${trace}`,
    `2026-01-02 03:04:05,678 WARN [main] a.B: Lost${trace}`,
    JSON.stringify({
      ts: '2026-01-02T03:04:05Z',
      level: 'ERROR',
      msg: 'Lost',
      logger: 'C',
      exception
    })
  ];
  const text = entries.join('\n');
  const records = recordsIn(text, 100, 7);
  expect(records).toMatchObject([
    { message: entries[0], time: 7 },
    { message: entries[1] },
    {
      level: 'ERROR',
      logger: 'Executor',
      message: `Lost${trace}`,
      time: +new Date(2026, 0, 2, 3, 4, 5)
    },
    { level: 'WARN', logger: 'a.B', thread: 'main', message: `Lost${trace}` },
    { logger: 'C', message: `Lost${trace}`, time: Date.UTC(2026, 0, 2, 3, 4, 5) }
  ]);
  expect(records.map(each => each.offset)).toEqual(
    entries.map(entry => 100 + Buffer.from(text).indexOf(entry))
  );
});

test.each([
  ['type=GAUGE, name=a, value=9223372036854775807', ['{"name":"a","value":9223372036854775807}']],
  ['type=GAUGE, name=a, value=NaN', []],
  ['type=COUNTER, name=a, count=3', ['{"name":"a","value":3}']],
  [
    'type=TIMER, name=a, count=3, m1=1.5E-4, rate_unit=events/second',
    ['{"name":"a.count","value":3}', '{"name":"a.m1","value":1.5E-4}']
  ]
])('the metric "%s" is read', (message, expected) => {
  const entries = readMetricLine(Buffer.from(JSON.stringify({ time: 1, message })), 0);
  expect(entries?.map(each => each.properties.toString())).toEqual(expected);
});

test('a long message is cut between characters, and marked', () => {
  const properties = Buffer.from(JSON.stringify({ message: '😀'.repeat(9000), level: 'INFO' }));
  const record = recordOf({ time: 0, name: 'a', properties }, 'id', { category: 'Log' } as IOrigin);
  const line = asJsonLines([cutToFit(record, 1000)]);
  expect(line.length).toBeLessThanOrEqual(1000);
  expect(JSON.parse(line.toString())).toMatchObject({
    truncated: true,
    properties: { message: expect.stringMatching(/^(?:😀){100,}$/), level: 'INFO' }
  });
});

test('delivered parts are removed, and beyond the bound the oldest of the largest stream', () => {
  const removed: string[] = [];
  const stream = (key: string, count: number) =>
    ({
      key,
      parts: () =>
        [...Array(count).keys()].map(number => ({
          number,
          size: 10,
          remove: () => removed.push(key + number)
        }))
    }) as unknown as IStream;
  expect(enforceDiskLimit([stream('a', 2), stream('b', 5)], (_, part) => part > 0, 30)).toEqual([
    'b'
  ]);
  expect(removed).toEqual(['a0', 'b0', 'b1', 'b2']);
});

test("YARN's page of a log is read from an offset, as text", async () => {
  const server = http.createServer(({ url }, reply) =>
    reply.end(`<td><pre>${url} &lt;&amp;lt;\n</pre>`)
  );
  await new Promise<void>(resolve => server.listen(0, '127.0.0.1', resolve));
  const link = `http://localhost:${(server.address() as AddressInfo).port}/stderr?start=-4096`;
  const text = await readLink(link, 5).finally(() => server.close());
  expect(text).toBe('/stderr?start=5&end=1000005 <&lt;\n');
});

test('a link may lead to a private address, and not to a link-local one', () => {
  const addresses = ['10.0.0.1', '::1', '169.254.0.1', '::ffff:169.254.0.1', 'fe80::1'];
  expect(addresses.map(isRefused)).toEqual([false, false, true, true, true]);
});

import zlib from 'node:zlib';

import { Zip, ZipDeflate, zipSync } from 'fflate';

import { ByteReader } from '../../src/sources/event-log/byte-reader';
import { decoded } from '../../src/sources/event-log/codecs';
import { bytesOf, fileOf, report, type Row } from '../support/logs';

const START = '{"Event":"SparkListenerApplicationStart","App ID":"a","Timestamp":1}\n';
const refusal = (...files: ReturnType<typeof fileOf>[]): Promise<string> =>
  report(files).then(
    () => 'It was read.',
    (error: Error) => error.message
  );

function streamedZip(files: Record<string, Uint8Array>): Buffer {
  const chunks: Uint8Array[] = [];
  const zip = new Zip((_, chunk) => chunks.push(chunk));
  for (const [name, content] of Object.entries(files)) {
    const entry = new ZipDeflate(name);
    zip.add(entry);
    entry.push(content, true);
  }
  zip.end();
  return Buffer.concat(chunks);
}

describe('a log as people have it', () => {
  let text: string, lines: string[], thirds: string[], clean: Row;
  beforeAll(async () => {
    text = bytesOf('speculation').toString().replaceAll('analyst', 'Zoë 日本 😀');
    lines = text.split(/(?<=\n)/);
    thirds = [lines.slice(0, 30), lines.slice(30, 50), lines.slice(50)].map(part => part.join(''));
    clean = await report([fileOf('log', text)]);
    expect(clean.application.attempts[0].sparkUser).toBe('Zoë 日本 😀');
  });
  const utf16 = (content: string): Buffer => Buffer.from(content, 'utf16le');
  const rolling = (): Record<string, Uint8Array> => ({
    'eventlog_v2_a/appstatus_a': Buffer.from(''),
    'eventlog_v2_a/.appstatus_a.crc': Buffer.from('crc'),
    ...Object.fromEntries(
      Array.from({ length: 12 }, (_, part) => 11 - part).map(part => [
        `eventlog_v2_a/events_${part + 1}_a`,
        Buffer.from(lines.slice(part * 3, part === 11 ? undefined : part * 3 + 3).join(''))
      ])
    )
  });
  const folder = (files: Record<string, Uint8Array | string>) =>
    Object.entries(files).map(([name, content]) => fileOf(name, content));

  test.each<[string, () => Uint8Array | string]>([
    ['a byte-order mark', () => `\ufeff${text}`],
    ['CRLF', () => text.replaceAll('\n', '\r\n')],
    ['CR alone', () => text.replaceAll('\n', '\r')],
    ['blank lines', () => `\n${text.replaceAll('\n', '\n \n')}`],
    ['no last line end', () => text.trimEnd()],
    ["PowerShell's UTF-16", () => utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
    ['UTF-16 with no mark', () => utf16(text)],
    ['big-endian UTF-16', () => utf16(`\ufeff${text}`).swap16()],
    [
      'spaces, as Python writes JSON',
      () =>
        lines
          .map(line => JSON.stringify(JSON.parse(line), null, 1).replace(/\n */g, ' '))
          .join('\n')
    ],
    ['gzip', () => zlib.gzipSync(text)],
    ['gzip of several members', () => Buffer.concat(thirds.map(part => zlib.gzipSync(part)))],
    ['a zip of one file', () => zipSync({ 'app.inprogress': Buffer.from(text) })],
    ['a zip of a rolling folder', () => zipSync(rolling())],
    ['a zip that only stores', () => zipSync(rolling(), { level: 0 })],
    [
      "a vendor's events",
      () =>
        text.replace(
          '\n',
          '\n{"Event":"com.vendor.Thing","id":9007199254740993}\n{"Event":"constructor"}\n'
        )
    ]
  ])('reads the same with %s, whatever its name', async (_, content) => {
    expect(await report([fileOf('log.lz4', content())])).toEqual(clean);
  });

  test("a rolling folder's parts go by number, and one that is missing is named", async () => {
    expect(await report(folder(rolling()))).toEqual(clean);
    const { problems, application } = await report(
      folder(rolling()).filter(file => !file.path.includes('events_10_'))
    );
    expect(problems).toEqual(['Part 10 of the log is missing.']);
    expect(application).toEqual(clean.application);
  });

  test('a compacted part stands for those before it', async () => {
    const files = {
      events_1_a: thirds[0],
      events_2_a: thirds[1],
      'events_2_a.compact': thirds[0] + thirds[1],
      events_3_a: thirds[2]
    };
    expect(await report(folder(files))).toEqual({
      ...clean,
      problems: [expect.stringContaining('compacted')]
    });
  });

  test("Databricks' parts go by date, with the bare one last", async () => {
    const [first, second, last] = thirds.map(
      (part, number) =>
        `{"Event":"DBCEventLoggingListenerMetadata","Spark Version":"3.5.10","Rollover Number":${number}}\n${part}`
    );
    const files = {
      eventlog: last,
      'eventlog-2026-01-02--00-10.gz': zlib.gzipSync(second),
      'eventlog-2026-01-01--23-50.gz': zlib.gzipSync(first)
    };
    expect(await report(folder(files))).toEqual(clean);
    expect(
      (await report(folder(files).filter(file => !file.path.includes('01-02')))).problems
    ).toEqual(['Part 1 of the log is missing.']);
  });

  test('text in a code page keeps its figures, and is told of', async () => {
    const { stages, problems } = await report([
      fileOf('log', Buffer.from(text.replaceAll(' 日本 😀', ''), 'latin1'))
    ]);
    expect([stages, problems]).toEqual([clean.stages, [expect.stringContaining('not UTF-8')]]);
  });

  test('a damaged line is skipped and counted', async () => {
    const damaged = lines.toSpliced(
      8,
      0,
      '{"Event":"SparkListenerJobSt\n',
      '\0\0\0\n',
      '{"Event":"SparkListenerJobEnd"}\n'
    );
    expect(await report([fileOf('log', damaged.join(''))])).toEqual({
      ...clean,
      problems: ['The log has 3 damaged lines, which were skipped. The first is line 9.']
    });
  });

  test('of several attempts the latest is read, or the one that is named', async () => {
    const attempt = (id: number): string =>
      text
        .replace('"App ID"', `"App Attempt ID":"${id}","App ID"`)
        .replace(/("App ID":"[^"]*","Timestamp":)\d+/, `$1${id}`);
    const files = folder({ a_1: attempt(1), a_2: attempt(2) });
    expect((await report(files)).attemptId).toBe('2');
    expect((await report(files, '1')).attemptId).toBe('1');
    await expect(report(files, '3')).rejects.toThrow('it has no attempt 3. It has 2, 1.');
  });

  test.each([
    ['with sizes first', () => zipSync(rolling())],
    ['streamed, as a History Server sends it', () => streamedZip(rolling())]
  ])('a zip %s that has lost its directory still gives all its files', async (_, make) => {
    const zip = make();
    expect(await report([fileOf('logs.zip', zip.subarray(0, -100))])).toEqual({
      ...clean,
      problems: ['The zip is cut off.']
    });
  });

  test('a zip that is cut within a file gives its beginning', async () => {
    const { problems, jobs } = await report([
      fileOf('logs.zip', streamedZip({ app: Buffer.from(text) }).subarray(0, -400))
    ]);
    expect(problems).toContain('The log is cut off. All before that was read.');
    expect(jobs.at(-1)).toEqual(clean.jobs.at(-1));
  });

  test('a change that only a checksum shows is told', async () => {
    const changed = (bytes: Uint8Array): Buffer =>
      Buffer.from(
        Buffer.from(bytes).toString('latin1').replace('"Index":3', '"Index":4'),
        'latin1'
      );
    const members = [zlib.gzipSync(text, { level: 0 }), zlib.gzipSync('\n')];
    for (const packed of [
      members[0],
      Buffer.concat(members),
      zipSync({ a: Buffer.from(text) }, { level: 0 })
    ]) {
      expect((await report([fileOf('log', changed(packed))])).problems).toEqual([
        'The log fails its checksum, so some figures may be wrong.'
      ]);
    }
    const lz4 = bytesOf('slow-executor');
    lz4[49_505] ^= 1;
    expect((await report([fileOf('log', lz4)])).problems[0]).toContain(
      'damaged inside its compression'
    );
  });

  test('an empty part, a missing last part and an empty attempt are named', async () => {
    const problemsOf = async (files: Record<string, string>): Promise<string[]> =>
      (await report(folder(files))).problems;
    const attempt = `${clean.application.id}_2`;
    expect(
      await problemsOf({ events_1_a: thirds[0], events_2_a: '', events_3_a: thirds[2] })
    ).toEqual(['events_2_a holds no event.']);
    expect(
      await problemsOf({
        'eventlog-2026-01-01--00-00': thirds[0],
        'eventlog-2026-01-01--01-00': thirds[1]
      })
    ).toContain('The last part of the log, which is named eventlog, is missing.');
    expect(
      await problemsOf({ first: text, [attempt]: lines[0], 'parse.py': 'if {"Event": 1}:' })
    ).toEqual([expect.stringContaining(`${attempt} was left out`)]);
  });

  test.each(['spill', 'slow-executor', 'failures-3.5', 'healthy'])(
    'two streams of the codec of %s can follow one another',
    async name => {
      const sizeOf = async (bytes: Uint8Array): Promise<number> =>
        (await new ByteReader(decoded(fileOf('', bytes).read())).peek(1e8)).length;
      expect(await sizeOf(Buffer.concat([bytesOf(name), bytesOf(name)]))).toBe(
        2 * (await sizeOf(bytesOf(name)))
      );
    }
  );
});

describe('what cannot be read gets one message', () => {
  test.each<[Uint8Array | string, string]>([
    ['', 'it is empty.'],
    ['\ufeff\r\n', 'it is empty.'],
    ['26/01/01 INFO SparkContext: Running Spark\n', 'it is not a Spark event log.'],
    ['{"cells": []}', 'it is not a Spark event log.'],
    ['{"Event":"login"}', 'it is not a Spark event log.'],
    [
      JSON.stringify(JSON.parse(START), null, 2),
      "it has Spark's events, but not one on each line, as a log has."
    ],
    [
      zlib.gzipSync(`${'log'.padEnd(257, '\0')}ustar\n${START}`),
      'it is an archive. Unpack it first.'
    ],
    [
      zipSync({ 'in.zip': zipSync({ a: Buffer.from(START) }) }),
      'it holds no Spark event log. Its in.zip is an archive. Unpack it first.'
    ],
    [START + START.replace('"a"', '"b"'), 'The log holds several applications: a, b.'],
    ['{"Eve', 'it is cut off or damaged before its first event.'],
    [Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd, 0), 'it is cut off or damaged before its first event.'],
    [zipSync({}), 'it holds no Spark event log.'],
    [zipSync({ 'notes.txt': Buffer.from('hello') }), 'it holds no Spark event log.']
  ])('%#', async (content, message) => expect(await refusal(fileOf('log', content))).toBe(message));

  test('a folder of several applications', async () => {
    expect(await refusal(fileOf('a', START), fileOf('b', START.replace('"a"', '"b"')))).toBe(
      'it holds several applications: a, b. Open the log of one.'
    );
  });

  test('a line of more than 128 MB', async () => {
    const piece = new Uint8Array(1 << 22).fill(0x20);
    async function* read() {
      for (yield Buffer.from(START); ;) {
        yield piece;
      }
    }
    expect(await refusal({ path: 'endless', size: 1e12, read })).toBe(
      'The log has a line of more than 128 MB.'
    );
  });

  test('more than 10 million tasks', async () => {
    const stage = (id: number): string =>
      JSON.stringify({
        Event: 'SparkListenerStageSubmitted',
        'Stage Info': { 'Stage ID': id, 'Number of Tasks': 5e6 }
      }) + '\n';
    expect(await refusal(fileOf('log', START + stage(0) + stage(1)))).toBe('It was read.');
    expect(await refusal(fileOf('log', START + stage(0) + stage(1) + stage(2)))).toBe(
      'The log has more than 10 million tasks.'
    );
  });

  test('a zip of more than 10,000 entries', async () => {
    const zip = zipSync(
      Object.fromEntries(
        Array.from({ length: 10_001 }, (_, place) => [`f${place}`, new Uint8Array()])
      ),
      { level: 0 }
    );
    expect(await refusal(fileOf('many.zip', zip))).toBe('many.zip has more than 10,000 entries.');
  });

  test('a plan more than 5,000 deep', async () => {
    const log = (depth: number): string =>
      `${START}{"Event":"org.apache.spark.sql.execution.ui.SparkListenerSQLExecutionStart","executionId":0,"sparkPlanInfo":` +
      `${'{"nodeName":"GpuThing","children":['.repeat(depth)}${']}'.repeat(depth)}}\n`;
    expect((await report([fileOf('log', log(5000))])).sql[0].nodes).toHaveLength(5000);
    expect(await refusal(fileOf('log', log(5001)))).toBe(
      'The log has a query plan more than 5,000 deep.'
    );
  });
});

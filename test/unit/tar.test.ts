import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import zlib from 'node:zlib';

import { filesAt } from '../../src/hosts/cli/input/disk';
import { spoolToDisk } from '../../src/hosts/cli/input/temporary';
import { readLog } from '../../src/sources/event-log/read-log';
import { storeFile } from '../../src/sources/event-log/store-files';
import { bytesOf, fileOf, reportOf, type Row } from '../support/logs';

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'tar-'));
const ticket = path.join(folder, 'ticket');
const log = path.join(ticket, 'é'.repeat(30), 'x'.repeat(70), 'eventlog_v2_a');

const read = async (files: ReturnType<typeof fileOf>[]): Promise<Row> =>
  reportOf(await readLog(files, 'it', { spool: chunks => spoolToDisk(chunks, folder) }));
const packed = (format: string): Buffer =>
  execFileSync('tar', [`--format=${format}`, '-cf', '-', '-C', ticket, '.'], { maxBuffer: 1e8 });

let clean: Row;
beforeAll(async () => {
  const lines = bytesOf('speculation')
    .toString()
    .split(/(?<=\n)/);
  fs.mkdirSync(log, { recursive: true });
  for (let part = 0; part < 12; part++) {
    const text = lines.slice(part * 3, part === 11 ? undefined : part * 3 + 3).join('');
    fs.writeFileSync(path.join(log, `events_${part + 1}_a`), text);
  }
  fs.writeFileSync(path.join(log, '._events_1_a'), 'what macOS adds');
  fs.writeFileSync(path.join(ticket, 'notes.txt'), 'It was slow.');
  fs.symlinkSync('notes.txt', path.join(ticket, 'link'));
  clean = await read(filesAt(log));
});
afterAll(() => fs.rmSync(folder, { recursive: true }));

describe('a tar reads like the folder in it', () => {
  test.each(['gnu', 'pax', 'ustar'])('in the format %s, with long names', async format => {
    expect(await read([fileOf('a.tar', packed(format), [700, 4096])])).toEqual(clean);
  });

  test('compressed, whatever its name', async () => {
    expect(await read([fileOf('attachment', zlib.gzipSync(packed('pax')))])).toEqual(clean);
  });

  test('cut off, up to the cut', async () => {
    const single = path.join(folder, 'app-1');
    fs.writeFileSync(single, bytesOf('speculation'));
    const tar = execFileSync('tar', ['-cf', '-', '-C', folder, 'app-1']);
    const compressed = zlib.gzipSync(tar);
    for (const whole of [tar, compressed]) {
      const cut = await read([fileOf('a', whole.subarray(0, Math.floor(whole.length * 0.9)))]);
      expect(cut.problems.slice(0, 2)).toEqual([
        'The tar is cut off.',
        'The log is cut off. All before that was read.'
      ]);
      expect(cut.jobs.length).toBeGreaterThan(0);
    }
  });

  test('but not in bzip2, which is named as an archive', async () => {
    await expect(read([fileOf('a.tar.bz2', 'BZh91AY&SY')])).rejects.toThrow('Unpack it first.');
  });
});

describe('a file in a store', () => {
  const content = Buffer.alloc(3_000_000, 'abcdefg');
  const readAll = async (longest: (start: number) => number): Promise<Buffer> => {
    const file = storeFile(
      async route => {
        const query = new URL(route, 'http://a').searchParams;
        const start = Number(query.get('start'));
        const end = Math.min(Number(query.get('end')), start + longest(start));
        return { bytes: fileOf('', content).read(start, end) };
      },
      { path: 's3a://b/log', size: content.length }
    );
    const chunks: Buffer[] = [];
    for await (const chunk of file.read()) {
      chunks.push(Buffer.from(chunk));
    }
    return Buffer.concat(chunks);
  };

  test('is asked for again from where its connection broke', async () => {
    expect((await readAll(() => 300_001)).equals(content)).toBe(true);
  });

  test('is refused, and not taken for a shorter log, if it stays broken', async () => {
    await expect(readAll(start => Math.max(2_000_000 - start, 0))).rejects.toThrow(
      's3a://b/log breaks off at byte 2000000.'
    );
  });
});

import fs from 'node:fs';
import path from 'node:path';

import { decoded } from '../../src/sources/event-log/codecs';
import { bytesOf, fileOf } from './logs';

const DAY_MS = 86_400_000;
const FIRST_DAY = Date.UTC(2026, 2, 1, 2);

/**
 * Writes real logs as the runs of one nightly job, `app-0` to `app-N`, a day apart. Only their ids,
 * their names and their dates are changed.
 */
export async function writeDailyRuns(folder: string, name: string, logs: string[]): Promise<void> {
  fs.mkdirSync(folder, { recursive: true });
  for (const [day, log] of logs.entries()) {
    const chunks: Buffer[] = [];
    for await (const chunk of decoded(fileOf(log, bytesOf(log)).read())) {
      chunks.push(Buffer.from(chunk));
    }
    const text = Buffer.concat(chunks).toString();
    const start = Number(/ApplicationStart".*?"Timestamp":(\d+)/.exec(text)![1]);
    const moved = text
      .replace(/(?<=:)17\d{11}\b/g, time => `${Number(time) - start + FIRST_DAY + day * DAY_MS}`)
      .replace(/"App Name":"[^"]*","App ID":"[^"]*"/, () =>
        JSON.stringify({ 'App Name': name, 'App ID': `app-${day}` }).slice(1, -1)
      );
    fs.writeFileSync(path.join(folder, `app-${day}`), moved);
  }
}

/** The emitter holds files open only for processes that are alive. */

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

import { emit } from '../../src/emitter';
import { readDestinations } from '../../src/emitter/settings';
import { RunningApplicationsSource } from '../../src/emitter/sources/running-applications';

async function until(condition: () => boolean): Promise<void> {
  while (!condition()) {
    await sleep(20);
  }
}

test("a dead executor's log is closed, and its late lines are still sent once", async () => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'emitter-'));
  const log = path.join(folder, 'spool/log.app.1.1.jsonl');
  const executor = { id: '1', isActive: true };
  const application = {
    ...{ id: 'app', name: 'a', startedAt: 0, endedAt: 0, settings: {} },
    get: () => Promise.resolve([executor])
  };
  const source = new RunningApplicationsSource(
    folder,
    () => ({
      applications: [{ ...application, endedAt: application.endedAt || undefined }],
      unreachable: {}
    }),
    ['ExecutorLog']
  );
  const settings = {
    'spark.synapse.diagnostic.emitters': 'Out',
    'spark.synapse.diagnostic.emitter.Out.type': 'File',
    'spark.synapse.diagnostic.emitter.Out.uri': folder,
    'spark.synapse.diagnostic.emitter.Out.categories': 'ExecutorLog'
  };
  const opening = jest.spyOn(fs.promises, 'open');
  const openFiles = async () => {
    const handles = await Promise.all(opening.mock.results.map(each => each.value));
    return handles.filter(handle => handle.fd >= 0).length;
  };
  let sent = 0;
  const send = (_: unknown, records: unknown[]) => Promise.resolve(void (sent += records.length));

  fs.writeFileSync(log, '{"message": "first"}\n');
  const emitting = emit(source, {
    ...{ settings, folder, patienceMs: 0, onStatus: () => undefined },
    ...readDestinations(settings),
    open: () => Promise.resolve({ maxRecordBytes: Infinity, send })
  });
  await until(() => sent === 1);
  expect(await openFiles()).toBe(1);
  executor.isActive = false;
  while ((await openFiles()) > 0) {
    await sleep(20);
  }
  fs.appendFileSync(log, '{"message": "late"}\n');
  await until(() => sent === 2);
  application.endedAt = 1;
  expect(await emitting).toMatchObject({ isDone: true, destinations: [{ sent: 2 }] });
  fs.rmSync(folder, { recursive: true });
}, 60_000);

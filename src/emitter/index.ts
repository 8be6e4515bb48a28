/** The diagnostic emitter. docs/emitter.md describes it. */

import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

import type { IEmitterStatus } from '../model/kernel/emitter-status';
import { Delivery } from './delivery';
import type { Opener } from './destinations/destination';
import { enforceDiskLimit } from './disk-limit';
import { describeError } from './faults';
import { replaceJson } from './files';
import { Sender } from './sender';
import { CATEGORIES, type IDestinationSettings, type Settings } from './settings';
import type { ISource } from './sources/source';

const STEP_MS = 500;

export interface IEmitOptions {
  settings: Settings;
  destinations: IDestinationSettings[];
  /** The mistakes that were found in the settings. */
  faults: string[];
  /** The folder for the checkpoints and `status.json`. */
  folder: string;
  open: Opener;
  /** How long to keep retrying a failing destination once the source is over. */
  patienceMs: number;
  onStatus: (status: IEmitterStatus) => void;
}

/**
 * Sends a source to the destinations until it is over. In the result, `isDone` says whether every
 * destination received everything.
 */
export async function emit(source: ISource, options: IEmitOptions): Promise<IEmitterStatus> {
  const { settings, destinations, folder } = options;
  const problems = new Set(options.faults);
  const labels = {
    workspaceName: settings['spark.synapse.workspace.name'] ?? 'sparkwatch',
    sparkPool: settings['spark.synapse.pool.name'] ?? 'default'
  };
  let overAt = Infinity;
  const mayGiveUp = (failingMs: number, isRefusal: boolean): boolean =>
    source.isOver && (isRefusal || Math.min(failingMs, Date.now() - overAt) >= options.patienceMs);
  const context = { source, labels, note: (text: string) => problems.add(text) };
  const deliveries = destinations.map(
    each => new Delivery(each, folder, context, () => new Sender(each, options.open, mayGiveUp))
  );
  const hasOtherCheckpoints = fs
    .readdirSync(folder)
    .some(
      name => /^checkpoint-\w+\.json$/.test(name) && !deliveries.some(each => each.file === name)
    );
  const wanted = CATEGORIES.filter(category =>
    destinations.some(each => each.categories.includes(category))
  );
  let lastStatusJson = '';
  const step = (isDone = false): IEmitterStatus => {
    source.problems.forEach(each => problems.add(each));
    deliveries.forEach(each => each.step());
    for (const key of enforceDiskLimit(
      source.streams,
      (stream, part) => hasOtherCheckpoints || deliveries.some(each => each.needs(stream, part))
    )) {
      problems.add(`The oldest of ${key} was dropped unsent, to keep within the bound on disk.`);
    }
    const missed = wanted.flatMap(category => {
      const why = source.unreachable[category];
      return why ? `${category} cannot be emitted: ${why}.` : [];
    });
    const status = {
      destinations: deliveries.map(each => each.status),
      notes: [...problems, ...missed],
      isDone,
      isSpent: isDone && !hasOtherCheckpoints
    };
    if (lastStatusJson !== (lastStatusJson = JSON.stringify(status))) {
      replaceJson(path.join(folder, 'status.json'), status);
      options.onStatus(status);
    }
    return status;
  };
  // A failure to save, as when the disk is full for a moment, must not end the emitter.
  const tryStep = (): void => {
    try {
      step();
    } catch (error) {
      if (!fs.existsSync(folder)) {
        throw error;
      }
      problems.add(`A checkpoint could not be saved: ${describeError(error)}.`);
    }
  };
  for (await source.refresh(); !source.isOver; await source.refresh()) {
    tryStep();
    await sleep(STEP_MS);
  }
  overAt = Date.now();
  tryStep();
  const timer = setInterval(tryStep, STEP_MS);
  await Promise.all(deliveries.map(each => each.finish())).finally(() => clearInterval(timer));
  return step(deliveries.every(each => !each.hasFailed));
}

/** The emitter's source for an event log alone, which has events but no logs or metrics. */

import { setTimeout as sleep } from 'node:timers/promises';

import { InputError } from '../../model/recording/reading';
import type { IFound } from '../../sources/event-log/recognise';
import { AbandonedLogWatch } from './abandoned-log';
import {
  eventStream,
  finishedParts,
  growingParts,
  isBeingWritten,
  type IApplicationStart,
  lastWrittenAt,
  startOf
} from './event-log';
import type { IStreamPart, ISource } from './source';

const WAIT_MS = 200;
const ONLY_EVENTS = 'an event log does not hold it';
const UNREACHABLE = { DriverLog: ONLY_EVENTS, ExecutorLog: ONLY_EVENTS, Metrics: ONLY_EVENTS };

/**
 * A source with one stream for each attempt in the log. `name` is what error messages call the log.
 */
export async function finishedLog({ logs, problems }: IFound, name: string): Promise<ISource> {
  const streams = await Promise.all(
    logs
      .map(finishedParts)
      .map(async parts => eventStream(await identify(parts, name), () => parts))
  );
  const size = (stream: ISource['streams'][number]): number =>
    stream.parts().reduce((sum, part) => sum + part.size, 0);
  return {
    refresh: () => Promise.resolve(),
    // If there are two copies of one attempt, the longer is used.
    streams: [
      ...new Map(streams.sort((a, b) => size(a) - size(b)).map(each => [each.key, each])).values()
    ],
    isOver: true,
    unreachable: UNREACHABLE,
    problems: [...problems, ...logs.flatMap(log => log.problems)]
  };
}

/** A source that follows a log until Spark closes it, or its driver has crashed. */
export async function growingLog(log: string): Promise<ISource> {
  const watch = new AbandonedLogWatch(() => lastWrittenAt(log));
  const isOver = (): boolean => !isBeingWritten(log) || watch.reason !== undefined;
  const wait = (): Promise<void> => sleep(WAIT_MS).then(() => watch.check());
  while (!isOver() && growingParts(log, isOver).length === 0) {
    await wait();
  }
  const start = await identify(growingParts(log, isOver), log, wait);
  watch.driver = start.driver;
  const source = {
    refresh: async (): Promise<void> => {
      await watch.check();
      source.isOver = isOver();
      if (watch.reason && isBeingWritten(log)) {
        source.problems.push(`${log} is followed no further: ${watch.reason}.`);
      }
    },
    streams: [eventStream(start, () => growingParts(log, (): boolean => source.isOver))],
    isOver: false,
    unreachable: UNREACHABLE,
    problems: [] as string[]
  };
  return source;
}

async function identify(
  parts: IStreamPart[],
  name: string,
  wait: () => Promise<void> = () => sleep(WAIT_MS)
): Promise<IApplicationStart> {
  const start = await startOf(parts, wait);
  if (!start) {
    throw new InputError(`${name} lacks the application's start, which names it in every record.`);
  }
  return start;
}

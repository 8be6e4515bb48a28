/** Reads the application in a file, a folder or an archive. */

import { asObjects, type Json } from '../../model/values/json';
import { InputError, type IReadOptions } from '../../model/recording/reading';
import type { IRecording } from '../../model/recording/recording';
import { chooseAttempt } from '../spark-rest/applications';
import { withModel } from '../spark-rest/rows-to-model';
import type { Spool } from './archive';
import { ByteReader } from './byte-reader';
import { decoded, isEncoded } from './codecs';
import { CARRIAGE_RETURN, EventReader, LINE_FEED } from './event-reader';
import type { ILog } from './layout';
import { BrokenStream, type Chunks, type ILogFile, nameOf } from './log-file';
import { recognise } from './recognise';
import { Replay } from './replay';

/** A part that has no line feed in this many bytes ends its lines with a carriage return. */
const HEAD = 65_536;
/** Below this, starting a thread takes longer than it saves. */
const LARGE = 1_000_000;
const FAULTS: Record<BrokenStream['fault'], string> = {
  'cut off': 'is cut off. All before that was read.',
  damaged: 'is damaged inside its compression. All before that was read.',
  altered: 'fails its checksum, so some figures may be wrong.'
};

export interface ILogOptions extends IReadOptions {
  /** Does what `decoded` does, on another thread. */
  decodeLarge?: (chunks: Chunks) => Chunks;
  spool?: Spool;
}

/**
 * `files` is one file, or all that are in a folder, and `name` is what the person called it.
 * Fails with an `InputError`.
 */
export async function readLog(
  files: readonly ILogFile[],
  name: string,
  options: ILogOptions = {}
): Promise<IRecording> {
  const progress = { done: 0, total: files.reduce((sum, file) => sum + file.size, 0) };
  const count = (bytes: number): void =>
    options.onProgress?.({ ...progress, done: Math.min((progress.done += bytes), progress.total) });
  const { spool } = options;
  const { logs, problems } = await recognise(
    files.map(file => counting(file, count)),
    name,
    spool && (async chunks => counting(await spool(chunks), count))
  );
  progress.done = 0;
  progress.total = logs.flatMap(log => log.parts).reduce((sum, part) => sum + part.size, 0);
  const attempts: Omit<IRecording, 'model'>[] = [];
  for (const log of logs) {
    attempts.push(await replay(log, name, options));
  }
  const chosen = choose(attempts, name, options.attemptId);
  return withModel({ ...chosen, problems: [...problems, ...chosen.problems] });
}

function counting<File extends Pick<ILogFile, 'read'>>(
  file: File,
  count: (bytes: number) => void
): File {
  async function* read(start?: number, end?: number): Chunks {
    for await (const chunk of file.read(start, end)) {
      count(chunk.length);
      yield chunk;
    }
  }
  return { ...file, read };
}

async function replay(
  log: ILog,
  name: string,
  options: ILogOptions
): Promise<Omit<IRecording, 'model'>> {
  const state = new Replay(options.withDetails ?? false);
  const events = new EventReader(state);
  const problems = [...log.problems];
  for (const part of log.parts) {
    const where = log.parts.length > 1 ? nameOf(part) : 'The log';
    const { damagedLines: before, events: eventsBefore } = events;
    const fault = await readPart(textOf(part, options), events);
    const count = events.damagedLines - before;
    if (count) {
      const lines =
        count === 1 ? '1 damaged line, which was' : `${count} damaged lines, which were`;
      problems.push(`${where} has ${lines} skipped. The first is line ${events.firstDamagedLine}.`);
    }
    if (fault) {
      problems.push(`${where} ${FAULTS[fault]}`);
    } else if (events.events === eventsBefore && part !== log.parts.at(-1)) {
      problems.push(`${where} holds no event.`);
    }
  }
  if (events.events === 0) {
    throw new InputError(`${name} is cut off or damaged before its first event.`);
  }
  if (events.hasLostCharacters) {
    problems.push('Some of the log is not UTF-8. Those characters show as \ufffd.');
  }
  const recording = state.finish();
  return { ...recording, problems: [...problems, ...recording.problems] };
}

async function* textOf(part: ILogFile, { decodeLarge }: ILogOptions): Chunks {
  const input = new ByteReader(part.read());
  try {
    const isWorthIt = decodeLarge && part.size > LARGE && isEncoded(await input.peek(8));
    yield* (isWorthIt ? decodeLarge : decoded)(input.rest());
  } finally {
    await input.close();
  }
}

async function readPart(
  text: Chunks,
  events: EventReader
): Promise<BrokenStream['fault'] | undefined> {
  const reader = new ByteReader(text);
  let fault: BrokenStream['fault'] | undefined;
  try {
    const head = await reader.peek(HEAD);
    events.beginPart(
      head.includes(CARRIAGE_RETURN) && !head.includes(LINE_FEED) ? CARRIAGE_RETURN : LINE_FEED
    );
    for await (const chunk of reader.rest()) {
      events.write(chunk);
    }
  } catch (error) {
    if (!(error instanceof BrokenStream)) {
      throw error;
    }
    fault = error.fault;
  } finally {
    await reader.close();
  }
  const isWhole = events.endPart();
  return fault ?? (isWhole ? undefined : 'cut off');
}

function choose<T extends Omit<IRecording, 'model'>>(
  attempts: T[],
  name: string,
  wanted: string | undefined
): T {
  const rowsOf = (each: T): Json[] => asObjects(each.application.attempts);
  const startOf = (each: T): number => Number(rowsOf(each)[0]?.startTimeEpoch ?? 0);
  // If there are two copies of an attempt, as when one was taken while it ran, the longer is used.
  const sorted = attempts
    .toSorted((a, b) => startOf(b) - startOf(a) || b.endTime - a.endTime)
    .filter(
      (each, place, all) => all.findIndex(other => other.attemptId === each.attemptId) === place
    );
  const ids = sorted.map(each => each.attemptId);
  const chosen = sorted[ids.indexOf(chooseAttempt(name, ids, wanted))] as T;
  return { ...chosen, application: { ...chosen.application, attempts: sorted.flatMap(rowsOf) } };
}

/** Opens a zip or a tar. */

import { readRange } from './byte-reader';
import { decoded, isEncoded } from './codecs';
import { MAX_FILES } from './limits';
import { BrokenStream, type Chunks, type IArchive, type ILogFile } from './log-file';
import { filesInTar, isTar } from './tar';
import { filesInZip, isZip } from './zip';

/**
 * Keeps a stream in a temporary place, from which ranges can be read. A compressed tar needs that:
 * it can be read only from its start, and has a log's parts in any order.
 */
export type Spool = (chunks: Chunks) => Promise<Pick<ILogFile, 'size' | 'read'>>;

/** Undefined if the file is no archive, or is a compressed tar and there is no `spool`. */
export async function openArchive(
  file: ILogFile,
  spool: Spool | undefined,
  maxFiles = MAX_FILES
): Promise<IArchive | undefined> {
  if (await isZip(file)) {
    return filesInZip(file, maxFiles);
  }
  if (!(await isTar(file))) {
    return undefined;
  }
  if (!isEncoded(await readRange(file, 0, 8))) {
    return filesInTar(file, maxFiles);
  }
  const problems: string[] = [];
  const plain = await spool?.(untilBroken(decoded(file.read()), problems));
  const tar = plain && (await filesInTar({ ...plain, path: file.path }, maxFiles));
  return tar && { files: tar.files, problems: problems.length ? problems : tar.problems };
}

async function* untilBroken(chunks: Chunks, problems: string[]): Chunks {
  try {
    yield* chunks;
  } catch (error) {
    if (!(error instanceof BrokenStream)) {
      throw error;
    }
    const isAltered = error.fault === 'altered';
    problems.push(
      isAltered
        ? 'The tar fails its checksum, so some figures may be wrong.'
        : `The tar is ${error.fault}.`
    );
  }
}

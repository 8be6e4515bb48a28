import { WRITE, writeOf } from '../../../inputs-and-outputs';
import { plural, wholeSeconds } from '../../../format';
import { folderColumnsOf } from '../../../plan/columns';
import { stagesOfQuery } from '../../../plan/fragments';
import { type IOperator, operatorsOf, sqlIdOf } from '../../../plan/operators';
import { quoted, sourceName } from '../../../plan/wording';
import { overlap } from '../../../time/spans';
import { GOOD_FILE_BYTES } from './small-files';
import { estimatedCost, type IObservation, type Rule } from '../../rule';

/** A shuffle before the write is advised only if it cuts the number of files by this factor. */
const FACTOR = 3;
/** A commit with no remedy is reported only if it takes this share of the write's time. */
const MIN_SHARE = 0.25;
/** A commit that takes less time than this for each file is not copying the files. */
const COPY_MS = 20;
/**
 * For files smaller than this, a committer that avoids the copy costs the tasks as much as it
 * saves.
 */
const COPIED_BYTES = 10e6;
const OBJECT_STORE = /^(?:s3[an]?|gs|wasbs?|oss|cos):/;

/** A write goes on after its last task, while the driver alone moves its files into place. */
export const slowCommit: Rule = input =>
  input.timeline.actions.flatMap(({ queries, writtenAt, start, end }): IObservation[] => {
    const ms = writtenAt ? overlap(input.timeline.spans.commit, [[writtenAt, end]]) : 0;
    if (ms < 1000) {
      return [];
    }
    const query =
      queries.find(each => operatorsOf(each).some(({ name }) => WRITE.test(name))) ?? queries[0];
    const write = operatorsOf(query).find(each => WRITE.test(each.name));
    const { files = 0, ...target } = write ? writeOf(write) : {};
    const name = sourceName(target);
    const remedy = write && remedyFor(write, ms);
    if (!remedy && ms < MIN_SHARE * (end - start)) {
      return [];
    }
    return [
      {
        message:
          `The write${name ? ` to ${name}` : ''} went on for ${wholeSeconds(ms)} after its last task, while the driver ` +
          (files ? `moved ${plural(files, 'file')} into place.` : 'committed it.'),
        advice:
          remedy?.advice ??
          'The time goes to the storage or the catalog, and the plan shows nothing that would shorten it.',
        ...(!remedy && { severity: 'info' }),
        sqlId: sqlIdOf(query),
        blames: 'action',
        explains: query && stagesOfQuery(input.application, query),
        cause: remedy?.advice.replace(/\d/g, '') ?? 'unknown',
        ...estimatedCost(ms * (remedy?.share ?? 1), input)
      }
    ];
  });

/**
 * Advice for a slow commit. `share` is the part of the commit's time that the advice would save.
 */
function remedyFor(write: IOperator, ms: number): { advice: string; share: number } | undefined {
  const { files = 0, bytes = 0, path = '', format } = writeOf(write);
  const folders = write.metric('number of dynamic part') ?? 0;
  const fitting = Math.max(folders, Math.ceil(bytes / GOOD_FILE_BYTES), 1);
  if (format === 'hive' && files >= 20) {
    return {
      advice:
        "Hive's writer moves every file, one at a time, and in an object store a move is a copy. Make the table with USING parquet, so that Spark's own writer and the platform's committer are used.",
      share: 1
    };
  }
  if (files >= Math.max(FACTOR * fitting, 20)) {
    const columns = folderColumnsOf(write);
    const call = folders
      ? `repartition(${quoted(columns)})${columns.length ? '' : ' by the columns of partitionBy'}`
      : `repartition(${fitting})`;
    return {
      advice: `Its time goes by the number of files. Call ${call} before the write, which leaves about ${plural(fitting, 'file')}.`,
      share: 1 - fitting / files
    };
  }
  if (folders >= 200) {
    return {
      advice: `Its time goes by the number of folders, and there are ${plural(folders, 'partition')}. Give partitionBy a column with fewer values.`,
      share: 0.9
    };
  }
  return OBJECT_STORE.test(path) &&
    files >= 20 &&
    ms >= COPY_MS * files &&
    bytes >= COPIED_BYTES * files
    ? {
        advice:
          "In an object store a move is a copy. Use a committer that moves nothing, such as S3A's magic committer.",
        share: 1
      }
    : undefined;
}

import { readOf, SCAN, WRITE, writeOf } from '../../../inputs-and-outputs';
import { formatBytes, plural } from '../../../format';
import { folderColumnsOf } from '../../../plan/columns';
import { stagesRunning } from '../../../plan/fragments';
import { type IOperator, operatorsOf, sqlIdOf } from '../../../plan/operators';
import { quoted, sourceName } from '../../../plan/wording';
import type { Rule } from '../../rule';
import { wallClockShare } from '../../stage-facts';

/** The size of file that the advice aims for. */
export const GOOD_FILE_BYTES = 128e6;
/** The most task time that one file is taken to cost. The rest of the stage is other work. */
const MAX_MS_PER_FILE = { read: 10, write: 40, remote: 200 };

/** A query reads or writes many files that each hold little. */
export const smallFiles: Rule = input =>
  input.queries.flatMap(query =>
    operatorsOf(query).flatMap(operator => {
      const { thresholds } = input;
      const isWrite = WRITE.test(operator.name);
      const transfer = isWrite
        ? writeOf(operator)
        : SCAN.test(operator.name)
          ? readOf(operator)
          : {};
      const { files = 0, bytes = Infinity, path = '' } = transfer;
      const smallBytes = thresholds.smallFileKB * 1000;
      if (files < thresholds.smallFilesFloor || bytes / files >= smallBytes) {
        return [];
      }
      const fitting = Math.ceil(bytes / GOOD_FILE_BYTES);
      const stages = stagesRunning(input.application, query, [operator]);
      const fileMs =
        MAX_MS_PER_FILE[path.startsWith('file:') ? (isWrite ? 'write' : 'read') : 'remote'];
      const taskMs = Math.min(files * fileMs, operator.ms('scan time') ?? Infinity);
      return {
        message:
          `Query ${sqlIdOf(query)} ${isWrite ? 'wrote' : 'read'} ${plural(files, 'file')} of ` +
          `${formatBytes(bytes / files)} on average ${isWrite ? 'to' : 'from'} ${sourceName(transfer) ?? 'a table'}.`,
        advice: isWrite
          ? `Every reader will have to list and open each. ${fewerFiles(operator, fitting, smallBytes)}.`
          : `Listing and opening each costs more than reading it. Rewrite them once as about ${plural(fitting, 'file')}.`,
        sqlId: sqlIdOf(query),
        stages,
        blames: { operator },
        cause: `${isWrite} ${transfer.path ?? transfer.table}`,
        lostMs: wallClockShare(taskMs, stages, input),
        costIs: 'estimated'
      };
    })
  );

function fewerFiles(write: IOperator, fitting: number, smallBytes: number): string {
  const { files = 0, bytes = 0 } = writeOf(write);
  const folders = write.metric('number of dynamic part') ?? 0;
  if (folders === 0) {
    return `Use repartition(${fitting}) before writing`;
  }
  // `repartition()` leaves one file in each folder. That is no help if there would be hardly fewer
  // files, or if they would still be small.
  return files < 2 * folders || (files < 4 * folders && bytes / folders < smallBytes)
    ? 'Give partitionBy a column with fewer values'
    : `Use repartition(${quoted(folderColumnsOf(write))}) before writing, with the columns of partitionBy`;
}

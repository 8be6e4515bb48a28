import { asText } from '../../../../model/values/json';
import { readOf, SCAN } from '../../../inputs-and-outputs';
import { formatBytes, formatCount, plural } from '../../../format';
import { sqlIdOf, upstream } from '../../../plan/operators';
import { sourceName } from '../../../plan/wording';
import { TOO_LARGE_TO_CACHE } from './cache-cost';
import { loopsOverValues } from './loops-over-values';
import { repeatsIn } from './repeated-plans';
import { ruleForEachStage, estimatedCost, type Rule } from '../../rule';
import { stageDuration, stageTotal } from '../../stage-facts';

/** Inferring a schema from fewer rows than this is not reported. */
const INFERENCE_FLOOR_ROWS = 10_000;

/** The same data is read again and again, or read once more just for its schema. */
export const repeatedScan: Rule = input => {
  const loops = loopsOverValues(input);
  const looped = new Set(loops.flatMap(each => each.stages ?? []));
  const others = findScansOfSameData(input).filter(
    each => !each.stages?.some(stage => looped.has(stage))
  );
  return [...loops, ...others, ...findSchemaInference(input)];
};

const findScansOfSameData: Rule = input =>
  repeatsIn(input).flatMap(({ isScan, operator, count, fitsInMemory, query, stages, gainMs }) => {
    const scan = isScan && upstream(operator).find(each => SCAN.test(each.name));
    const read = scan ? readOf(scan) : undefined;
    if (!read || (read.bytes ?? Infinity) <= input.thresholds.repeatedScanFloorMB * 1e6) {
      return [];
    }
    const size = read.bytes ? ` in ${formatBytes(read.bytes)} of files` : '';
    const keep = fitsInMemory
      ? 'select() the columns that you need, filter, and cache() that'
      : read.format === 'parquet'
        ? undefined
        : TOO_LARGE_TO_CACHE;
    return {
      message:
        `${sourceName(read) ?? 'A table'} was scanned ${count} times, each time for the same ` +
        `${plural(read.rows ?? 0, 'row')}${size}.`,
      advice:
        ['Compute the results in one query', keep]
          .filter(Boolean)
          .join(fitsInMemory ? ', or ' : '. ') + '.',
      stageId: stages[0]?.record.stageId,
      sqlId: sqlIdOf(query),
      stages,
      blames: { operator: scan || undefined },
      cause: read.path ?? read.table,
      ...estimatedCost(gainMs, input)
    };
  });

/**
 * Finds stages that read files only to infer their schema. Such a stage is named after the reader,
 * such as `csv`, and writes nothing.
 */
const findSchemaInference = ruleForEachStage((attempt, input) => {
  const { stageId, action, inputBytes, row } = attempt.record;
  const rows = stageTotal(attempt, 'inputRecords');
  if (
    !/^(?:csv|json|xml|load)$/.test(action ?? '') ||
    !attempt.hasEnded ||
    !inputBytes ||
    rows < INFERENCE_FLOOR_ROWS ||
    stageTotal(attempt, 'outputRecords', 'shuffleWriteRecords') > 0 ||
    /Writer/.test(asText(row.details) ?? '')
  ) {
    return undefined;
  }
  return {
    message: `Stage ${stageId} read ${formatCount(rows)} rows (${formatBytes(inputBytes)}) only to infer their schema.`,
    advice: 'Give the reader a schema(), and the data is read once.',
    stageId,
    stages: [attempt],
    cause: 'inference',
    lostMs: stageDuration(attempt, input),
    costIs: 'measured'
  };
});

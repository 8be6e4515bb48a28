import { formatBytes } from '../../../format';
import { failureCauseOf } from '../failures/failed-tasks';
import { ruleForEachStage } from '../../rule';
import { placeOf, stageTotal } from '../../stage-facts';
import { asSizeSetting, Tuning } from '../../tuning';

const LIMIT_KEY = 'spark.driver.maxResultSize';
/**
 * Every task sends about this many bytes of metrics to the driver. They count towards its result
 * size, but are not data.
 */
const TASK_METRICS_BYTES = 10_000;
const RETURN_LESS_ADVICE =
  'Aggregate or limit() before collect() and toPandas(), or write the rows out';

/** Tasks send the driver much data, or more than it accepts. */
export const largeResult = ruleForEachStage((attempt, input) => {
  const { stageId, numTasks, failureReason = '' } = attempt.record;
  const bytes = stageTotal(attempt, 'resultSize');
  const isRefused = failureCauseOf(failureReason) === 'result';
  if (
    !isRefused &&
    bytes - numTasks * TASK_METRICS_BYTES <= input.thresholds.largeResultFloorMB * 1e6
  ) {
    return undefined;
  }
  const job = input.application.jobs.get(input.application.jobsOfStage(stageId)[0] ?? -1);
  const tuning = new Tuning(input);
  const limit = tuning.bytes(LIMIT_KEY);
  const place = { ...placeOf(attempt, input), blames: 'action' as const };
  if (isRefused) {
    // Spark stops at the limit, so the result's size is not known. Go as far as the heap allows.
    const room = tuning.bytes('spark.driver.memory', 'm') / 2;
    return {
      severity: 'error',
      message: `The result of stage ${stageId} is larger than the ${formatBytes(limit)} that the driver accepts.`,
      ...tuning.advise(
        `${RETURN_LESS_ADVICE}. If it is all needed`,
        2 * limit <= room ? { [LIMIT_KEY]: asSizeSetting(room) } : {},
        `${RETURN_LESS_ADVICE}. The driver's heap has no room for a higher ${LIMIT_KEY}.`
      ),
      ...place
    };
  }
  return /broadcast exchange/i.test([job?.description, job?.jobTags].join())
    ? undefined
    : {
        cause: String(attempt.record.row.name),
        message:
          `Stage ${stageId} sent ${formatBytes(bytes)} to the driver` +
          (limit ? `, which accepts ${formatBytes(limit)}.` : '.'),
        advice: `${RETURN_LESS_ADVICE}.`,
        ...place
      };
});

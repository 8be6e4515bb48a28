import { plural } from '../../../format';
import { userLineInTraceback, rootCause } from '../../../failures/root-cause';
import { costOfFailures, failedTasks } from './failed-tasks';
import { lostExecutors } from './executor-lost';
import { adviceFor, knownFailureIn } from './known';
import { ruleForEachStage } from '../../rule';
import { placeOf } from '../../stage-facts';

/** Tasks failed, for a cause that is neither memory nor a lost executor. */
export const taskFailures = ruleForEachStage((attempt, input) => {
  const failed = failedTasks([attempt]).filter(
    ({ cause }) => cause === 'other' || (cause === 'fetch' && lostExecutors(input).length === 0)
  );
  const [first] = failed;
  if (!first) {
    return undefined;
  }
  const { stageId } = attempt.record;
  const cost = costOfFailures(failed, input);
  const outcome = cost.severity === 'error' ? ', and the job with them' : ', and Spark tried again';
  const line = userLineInTraceback(first.error);
  const partitions = new Set(failed.map(task => task.index)).size;
  const where = partitions === 1 ? `partition ${first.index}` : plural(partitions, 'partition');
  const place = placeOf(attempt, input);
  const { error } = first;
  const cause = rootCause(error);
  const known = knownFailureIn(error);
  const { advice = '', changes } = known ? adviceFor(known, error, input, place.sqlId) : {};
  return {
    ...cost,
    message: `In stage ${stageId}, ${plural(failed.length, 'task')} failed on ${where}${failed.length > 1 ? outcome : outcome.replace('them', 'it')}: ${cause.replace(/\.?$/, '.')}`,
    advice:
      first.cause === 'fetch' && !known
        ? 'They could not fetch shuffle data from another executor. Look at its log for long pauses, and at the network.'
        : [line && `Python raised it at ${line}.`, advice].filter(Boolean).join(' '),
    changes,
    ...place,
    taskId: first.taskId,
    executorId: first.executorId,
    cause: cause.replace(/\b(?:0x)?[\da-f]*\d[\da-f]*\b/g, '')
  };
});

import { waitForFirstTask } from '../../../../model/application/job-wait';
import type { IJob } from '../../../../model/application/records';
import { wholeSeconds } from '../../../format';
import { overlap, type Span } from '../../../time/spans';
import type { Advice, IRuleInput, Rule } from '../../rule';
import { Tuning } from '../../tuning';

/** A job waited long for its first task. */
export const waitingForResources: Rule = input =>
  input.jobs.flatMap(job => {
    const { application, now, thresholds } = input;
    const { jobId, stageIds, submissionTime = now, completionTime = now } = job;
    const attempts = stageIds.flatMap(id => application.attempts(id));
    const hasBegun = attempts.some(each => each.hasBegun);
    const isWaiting = !hasBegun && attempts.some(each => each.record.submissionTime);
    const waitMs =
      waitForFirstTask(application, job) ?? (isWaiting ? completionTime - submissionTime : 0);
    const floor = thresholds.waitFloorSeconds * 1000;
    const wait: Span = [submissionTime, submissionTime + waitMs];
    const lostMs = waitMs > floor ? waitMs - overlap([wait], relatedJobSpans(job, input)) : 0;
    if (lostMs <= floor) {
      return [];
    }
    const midway = submissionTime + waitMs - lostMs / 2;
    const hadExecutors = application.executors?.some(
      ({ totalCores, addTime = 0, removeTime = Infinity }) =>
        totalCores > 0 && addTime <= midway && midway < removeTime
    );
    const verb = isWaiting && job.status === 'RUNNING' ? 'has waited' : 'waited';
    return {
      message:
        `Job ${jobId} ${verb} ${wholeSeconds(lostMs)} for its first task, as ` +
        (hadExecutors ? 'other jobs held the cores.' : 'there was no executor.'),
      ...(hadExecutors ? adviceForHeldCores(input) : adviceForNoExecutor(input)),
      // Outside a notebook, a program that runs jobs side by side loses nothing while its cores are
      // busy.
      ...(hadExecutors && !input.isNotebook && { severity: 'info' as const }),
      stageId: attempts.find(each => each.record.submissionTime)?.record.stageId,
      cause: String(hadExecutors),
      lostMs
    };
  });

/**
 * The times at which related jobs ran, or were ahead in the queue. Waiting for those is no loss:
 * for example, the two sides of a join are separate jobs, and one of them has to go second.
 */
function relatedJobSpans(
  job: IJob,
  { application, jobs, timeline, isWhole, now }: IRuleInput
): Span[] {
  const action = timeline.actions.find(each => each.jobs.includes(job));
  const isRelated = (other: IJob): boolean =>
    !isWhole ||
    !!action?.jobs.includes(other) ||
    // A broadcast runs in its own job group, and older versions of Spark do not link it to its
    // query.
    [job, other].some(each => /broadcast exchange/.test(each.description ?? ''));
  return jobs
    .filter(other => other !== job && isRelated(other))
    .map(other => {
      const { submissionTime = now, completionTime = now } = other;
      const ownWait =
        other.jobId < job.jobId ? 0 : (waitForFirstTask(application, other) ?? Infinity);
      return [submissionTime + ownWait, completionTime];
    });
}

function adviceForHeldCores({ isNotebook }: IRuleInput): Advice {
  return {
    advice: isNotebook
      ? 'They are no part of this query. Cancel them if they are no longer needed, or ask for more cores.'
      : 'The cores were at work all the while. Only more of them would let this job begin sooner.'
  };
}

function adviceForNoExecutor(input: IRuleInput): Advice {
  const tuning = new Tuning(input);
  const isGivenBack =
    tuning.hasDynamicAllocation && tuning.get('spark.dynamicAllocation.minExecutors') === '0';
  const where = input.isNotebook ? 'in %%configure' : 'when you submit it';
  const ask = tuning.isDatabricks
    ? 'The cluster had yet to start a worker. A pool of idle machines starts one sooner'
    : `The cluster had yet to start one. If it is full, ask for smaller executors ${where}, or for another queue`;
  return tuning.advise(
    `${ask}. To keep an executor through pauses`,
    isGivenBack ? { 'spark.dynamicAllocation.minExecutors': 1 } : {},
    `${ask}.`
  );
}

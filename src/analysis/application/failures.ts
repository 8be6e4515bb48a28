/** An application's failures, each in one sentence. */

import { asText } from '../../model/values/json';
import {
  isCancellation,
  isCancelledByPerson,
  isSameFailure,
  jobFailure,
  rootCause
} from '../failures/root-cause';
import { formatCount } from '../format';
import type { IScope } from '../scope/scope';

const MAX_FAILURES = 10;

export function failuresOf({ recording, jobs, queries }: IScope): string[] {
  const failed = jobs.filter(job => job.status === 'FAILED');
  const shown = failed
    .slice(0, MAX_FAILURES)
    .map(job => ({ job, ...jobFailure(recording.model, job) }));
  const ofJobs = shown.map(({ job, cause, details, isCancellation }) => {
    if (isCancellation) {
      const by = isCancelledByPerson(details ?? '') ? '' : ' by Spark, which needed it no longer';
      return `Job ${job.jobId} was cancelled${by}.`;
    }
    return `Job ${job.jobId} failed${details ? `: ${cause}` : '.'}`;
  });
  const ofQueries = queries.flatMap(({ row }) => {
    const error = asText(row.errorMessage);
    const isOfJob = (text: string): boolean =>
      /Job aborted/.test(text) ||
      isCancellation(text) ||
      shown.some(each => isSameFailure(each.details ?? '', text));
    return !error || isOfJob(error) ? [] : `Query ${String(row.id)} failed: ${rootCause(error)}`;
  });
  const sentences = [...ofJobs, ...ofQueries.slice(0, MAX_FAILURES)];
  const more = failed.length + ofQueries.length - sentences.length;
  return more ? [...sentences, `And ${formatCount(more)} more.`] : sentences;
}

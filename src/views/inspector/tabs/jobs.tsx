import React, { useContext, useMemo } from 'react';

import { jobFailure } from '../../../analysis/failures/root-cause';
import { formatCount, formatDuration } from '../../../analysis/format';
import {
  elapsed,
  everyWorkerOf,
  type IScope,
  type IScopedJob,
  settingOf
} from '../../../analysis/scope/scope';
import { sum } from '../../../analysis/statistics';
import { attemptRowOf } from '../../../model/recording/recording';
import { asText, sumOfFields } from '../../../model/values/json';
import { BackTo, GoTo, IdLinks, type ITabProps } from '../navigation';
import { COLOURS, type IPlotRow, Plot } from '../parts/plot';
import { Facts, Preformatted } from '../parts/text';
import { type IColumn, idColumn, stateColumn } from '../table/columns';
import { Table } from '../table/table';

export const JOB_COLOURS = { succeeded: COLOURS.green, failed: COLOURS.red, running: COLOURS.blue };
const MAX_SPANS = 500;

export function JobsTab({ scope, place }: ITabProps): React.JSX.Element {
  const go = useContext(GoTo);
  const { jobs, recording, start, end } = scope;
  const columns = useMemo(() => columnsOf(scope), [scope]);
  const spans = useMemo(() => [...jobSpans(scope), ...executorSpans(scope)], [scope]);
  const rows = useMemo(
    () => jobs.filter(job => !place.id || place.id === String(job.jobId)),
    [jobs, place]
  );
  const count = (status: string): string =>
    formatCount(jobs.filter(job => job.status === status).length);
  return (
    <>
      {place.id ? (
        <BackTo tab="Jobs">All jobs</BackTo>
      ) : (
        <>
          <Facts
            of={{
              User: asText(attemptRowOf(recording).sparkUser),
              [scope.isWhole ? 'Uptime' : 'Time']: formatDuration(end - start),
              Scheduling: settingOf(recording, 'spark.scheduler.mode') ?? 'FIFO',
              Succeeded: count('SUCCEEDED'),
              Failed: count('FAILED'),
              Running: count('RUNNING'),
              'Waiting for a first task': formatDuration(sum(jobs, job => job.waitMs ?? 0))
            }}
          />
          <Plot
            title={`Timeline${jobs.length > MAX_SPANS ? ` of the ${MAX_SPANS} longest jobs` : ''}`}
            kind="spans"
            rows={spans}
            colours={{ ...JOB_COLOURS, executor: COLOURS.grey }}
            domain={[start, end]}
            onPick={id => go({ tab: 'Jobs', id: String(id) })}
          />
        </>
      )}
      <Table
        key={place.id}
        title="Jobs"
        rows={rows}
        columns={columns}
        empty="No job has run."
        isOpenAtFirst={!!place.id}
        details={job => <JobDetails scope={scope} job={job} />}
      />
    </>
  );
}

function columnsOf(scope: IScope): IColumn<IScopedJob>[] {
  return [
    { title: 'Job', value: job => job.jobId },
    stateColumn(job => job.status),
    { title: 'Description', value: job => job.title },
    { title: 'Started', value: job => job.submissionTime, unit: 'time' },
    { title: 'Time', value: job => elapsed(job, scope), unit: 'ms' },
    { title: 'Waited', value: job => job.waitMs, unit: 'ms' },
    { title: 'Tasks', value: job => job.numCompletedIndices, unit: 'count' },
    {
      title: 'Failed tasks',
      value: job => sumOfFields(job.row, 'numFailedTasks') || undefined,
      unit: 'count'
    },
    idColumn('Stages', 'Stages', job => job.stageIds),
    idColumn('Query', 'SQL', job => [job.sqlId])
  ];
}

function JobDetails({ scope, job }: { scope: IScope; job: IScopedJob }): React.JSX.Element {
  const reason = jobFailure(scope.recording.model, job)?.details;
  return (
    <>
      <Facts
        of={{
          Description: job.title,
          'Called at': asText(job.row.name),
          Group: job.jobGroup,
          Tags: job.jobTags.join(', '),
          Stages: <IdLinks tab="Stages" ids={job.stageIds} most={200} />
        }}
      />
      {reason && <Preformatted>{reason}</Preformatted>}
    </>
  );
}

/** Jobs that overlap get lanes of their own. */
export function jobSpans(scope: IScope): IPlotRow[] {
  const longest = scope.jobs
    .toSorted((a, b) => (elapsed(b, scope) ?? 0) - (elapsed(a, scope) ?? 0))
    .slice(0, MAX_SPANS);
  const ends: number[] = [];
  return longest
    .sort((a, b) => a.jobId - b.jobId)
    .map(
      ({
        jobId,
        title,
        status,
        submissionTime: x = scope.start,
        completionTime: x2 = scope.end
      }) => {
        const free = ends.findIndex(end => end <= x);
        const lane = free < 0 ? ends.length : free;
        ends[lane] = x2;
        return {
          x,
          x2,
          y: lane ? `Jobs ${lane + 1}` : 'Jobs',
          series: status.toLowerCase(),
          id: jobId,
          tip: `Job ${jobId}, ${formatDuration(x2 - x)}: ${title.slice(0, 80)}`
        };
      }
    );
}

function executorSpans({ recording, start, end }: IScope): IPlotRow[] {
  const workers = everyWorkerOf(recording);
  return workers.slice(0, MAX_SPANS).map(({ id, addTime = start, removeTime = end }) => ({
    x: addTime,
    x2: removeTime,
    y: id === 'driver' ? 'Driver' : `Exec. ${id}`,
    series: 'executor',
    tip: `Executor ${id}`
  }));
}

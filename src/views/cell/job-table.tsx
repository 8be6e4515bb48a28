import React, { useState } from 'react';

import {
  formatBytes,
  formatCount,
  formatDuration,
  formatRows,
  plural
} from '../../analysis/format';
import { titleOfJob, titleOfStage } from '../../analysis/plan/titles';
import type { IProfileTarget } from '../../analysis/profile/profile';
import type { IJobProgress, IProgress, IStageProgress } from '../../analysis/run/progress';
import type { IRunSummary } from '../../analysis/run/run-summary';
import { formatTasks } from '../../analysis/run/run-words';
import { isInputCounted } from '../../analysis/scope/input-bytes';
import { sum } from '../../analysis/statistics';
import type { Application } from '../../model/application/application';
import type { IStage } from '../../model/application/records';
import { sumOfFields } from '../../model/values/json';
import { Action } from '../controls/action';
import { LineLink } from '../controls/line-link';
import { ProgressBar } from './progress-bar';

export type OnProfile = (target: IProfileTarget) => void;

/** A loop or a stream makes jobs without end. */
const JOBS_A_PAGE = 30;

/** A run's jobs and stages. The newest come first, so that what is running needs no scrolling. */
export function JobTable({
  summary,
  onProfile
}: {
  summary: IRunSummary;
  onProfile?: OnProfile;
}): React.JSX.Element {
  const [limit, setLimit] = useState(JOBS_A_PAGE);
  const now = summary.run.startedAt + summary.elapsedMs;
  const jobs = summary.parts.flatMap(({ session, jobProgress }) =>
    jobProgress.map(progress => ({ session, progress }))
  );
  return (
    <div className="jp-Sparkwatch-jobs" role="group" aria-label="Jobs and stages" tabIndex={0}>
      <table>
        <thead>
          <tr>
            <th scope="col" colSpan={2}>
              Jobs and stages
            </th>
            <th scope="col" colSpan={2}>
              Tasks
            </th>
            <th scope="col" title="Input and shuffle read">
              Read
            </th>
            <th scope="col" title="Output and shuffle write">
              Written
            </th>
            <th scope="col">Time</th>
          </tr>
        </thead>
        <tbody>
          {jobs
            .slice(-limit)
            .reverse()
            .map(({ session, progress }) => (
              <JobRows
                key={`${session.facts.id} ${progress.job.jobId}`}
                application={session.application}
                progress={progress}
                lines={summary.stageLines}
                onProfile={onProfile}
                now={now + session.clockOffset}
              />
            ))}
        </tbody>
      </table>
      {jobs.length === 0 && <p className="jp-Sparkwatch-quiet">No jobs have been reported.</p>}
      {jobs.length > limit && (
        <Action onClick={() => setLimit(limit * 4)}>
          Show more of the {plural(jobs.length - limit, 'earlier job')}
        </Action>
      )}
    </div>
  );
}

/** A job in which only one stage runs takes one row. Adaptive execution makes most jobs like that. */
function JobRows({
  application,
  progress,
  now,
  ...shared
}: Pick<IRowProps, 'application' | 'lines' | 'onProfile'> & {
  progress: IJobProgress;
  now: number;
}): React.JSX.Element {
  const { job } = progress;
  const stages = progress.stages.filter(stage => stage.state !== 'skipped');
  const only = stages.length === 1 ? stages[0] : undefined;
  const skipped = progress.stages.length - stages.length;
  return (
    <>
      <Row
        name={only ? `Job ${job.jobId}, stage ${only.stageId}` : `Job ${job.jobId}`}
        title={titleOfJob(application, job)}
        {...shared}
        remarks={[only && troubleOf(only), skipped > 0 && `${plural(skipped, 'stage')} skipped`]}
        application={application}
        progress={progress}
        stages={stages}
        ms={job.submissionTime && (job.completionTime ?? now) - job.submissionTime}
      />
      {!only &&
        stages.toReversed().map(stage => {
          const attempt = application.attempts(stage.stageId).at(-1);
          const start = stage.attempts[0]?.record.submissionTime;
          const end = stage.attempts.at(-1)?.record.completionTime ?? now;
          return (
            <Row
              key={stage.stageId}
              name={`Stage ${stage.stageId}`}
              title={attempt ? titleOfStage(application, attempt) : ''}
              {...shared}
              remarks={[troubleOf(stage)]}
              application={application}
              progress={stage}
              stages={[stage]}
              ms={start && end - start}
              isNested
            />
          );
        })}
    </>
  );
}

interface IRowProps {
  application: Application;
  /** What it does. */
  title: string;
  /** Its ids. */
  name: string;
  lines: IRunSummary['stageLines'];
  onProfile: OnProfile | undefined;
  remarks: (string | false | undefined)[];
  progress: IProgress;
  stages: IStageProgress[];
  ms: number | undefined;
  isNested?: boolean;
}

function Row({
  application,
  title,
  name,
  lines,
  onProfile,
  remarks,
  progress,
  stages,
  ms,
  isNested
}: IRowProps): React.JSX.Element {
  const records = stages.flatMap(stage => stage.attempts.map(attempt => attempt.record));
  const bytes = (count: (stage: IStage) => number): string => {
    const total = sum(records, count);
    return total > 0 ? formatBytes(total) : '';
  };
  const read = records.every(record => isInputCounted(application, record))
    ? bytes(stage => stage.inputBytes + stage.shuffleReadBytes)
    : `${formatRows(sum(records, ({ row }) => sumOfFields(row, 'inputRecords', 'shuffleReadRecords'))).replace(/ (m|b)illion/, (_, letter: string) => ` ${letter.toUpperCase()}`)} rows`;
  const remark = [name, ...remarks].filter(Boolean).join(' · ');
  const stage = stages.length === 1 ? stages[0] : undefined;
  const [line] = stage?.attempts.flatMap(attempt => lines.get(attempt) ?? []) ?? [];
  return (
    <tr className={isNested ? 'jp-mod-nested' : undefined}>
      <th scope="row" title={`${title}\n${remark}`}>
        {title} <span className="jp-Sparkwatch-quiet">{remark}</span>
      </th>
      <td className="jp-Sparkwatch-rowLinks">
        <LineLink {...line} />
        {onProfile && stage?.state === 'running' && (
          <Action
            title="See what its tasks are doing"
            onClick={() => onProfile({ stageId: stage.stageId })}
          >
            Profile
          </Action>
        )}
      </td>
      <td>
        <ProgressBar progress={progress} label={`Tasks of ${name}`} />
      </td>
      <td>{formatTasks(progress)}</td>
      <td>{read}</td>
      <td>{bytes(stage => stage.outputBytes + stage.shuffleWriteBytes)}</td>
      <td>{ms === undefined ? '' : formatDuration(ms)}</td>
    </tr>
  );
}

function troubleOf({ attempts, state }: IStageProgress): string {
  const failures = sum(attempts, attempt => attempt.record.numFailedTasks);
  return [
    state === 'waiting' && 'waiting',
    attempts.length > 1 && `attempt ${formatCount(attempts.length)}`,
    failures > 0 && plural(failures, 'task failure')
  ]
    .filter(Boolean)
    .join(' · ');
}

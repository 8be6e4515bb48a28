import React from 'react';

import { FINDING_TITLES } from '../../analysis/findings/kinds';
import type { IFinding } from '../../analysis/findings/rule';
import { notesOf } from '../../analysis/run/run-words';
import { ExpiryNote, ProblemNote } from '../controls/note';
import { FindingButtons, Findings, type IFindingActions } from '../findings/findings';
import { FailureNote } from './failure-note';
import { lazyView } from '../controls/lazy-view';
import type { OnProfile } from './job-table';
import { type IRunProps, RunLine } from './run-line';
import { ChangeNote } from './saved-run';

const RunDetails = lazyView('The details', () => import('./run-details'));

/** A person acts on the few costliest kinds of finding, so the others wait behind a button. */
const KINDS_SHOWN = 3;

/** Everything that is shown under a cell for one run. */
export function RunMonitor(
  props: IRunProps &
    IFindingActions & {
      change: string | undefined;
      onUnmute?: () => void;
      onProfile?: OnProfile;
      children?: React.ReactNode;
    }
): React.JSX.Element {
  const { summary, isUnfolded } = props;
  const { state, findings, failure } = summary;
  const { problem, fatal, failureRemark, otherFindings } = notesOf(summary);
  const { onInspect: onDiagnose, onApply, onMute, onMuteForCell, onUnmute, onProfile } = props;
  const isLive = summary.parts.some(({ session }) => !session.isOver);
  const profileOf = ({ stageId, taskId }: IFinding): (() => void) | undefined => {
    const stage = summary.parts
      .at(-1)
      ?.stages.find(each => each.stageId === stageId && each.state === 'running');
    const tasks = [...(stage?.attempts.at(-1)?.tasks ?? [])];
    const straggler = tasks.find(task => task.taskId === taskId && task.status === 'RUNNING');
    return (
      stage && onProfile && (() => onProfile({ stageId: stage.stageId, taskId: straggler?.taskId }))
    );
  };
  const onShowKeys = isLive ? props.onShowKeys : undefined;
  const actions = { onDiagnose, onApply, onMute, onMuteForCell, onShowKeys, profileOf };
  // A PySpark session that never started is started by running its cell again.
  const canStart =
    problem?.kind !== 'session-not-started' || summary.parts.at(-1)?.session.facts.livy;
  const onStartAgain = canStart ? props.onStartAgain : undefined;
  // A screen reader is told only what seldom changes. It could not keep up with the figures.
  const announcement = [
    `Spark ${state}`,
    problem?.title,
    ...new Set(findings.map(each => FINDING_TITLES[each.kind]))
  ];
  return (
    <div
      className="jp-Sparkwatch-cell"
      role="group"
      aria-label="Spark run"
      data-state={state}
      data-jobs={summary.jobIds.join(' ')}
    >
      <RunLine {...props} />
      <span className="jp-Sparkwatch-spoken" role="status">
        {announcement.filter(Boolean).join('. ')}
      </span>
      {isUnfolded && <RunDetails {...{ summary, onProfile, onUnmute }} />}
      {problem && <ProblemNote problem={problem} onStartAgain={onStartAgain} />}
      {summary.expiresInMs !== undefined && (
        <ExpiryNote minutes={Math.ceil(summary.expiresInMs / 60_000)} />
      )}
      {summary.cancelProblem && <ProblemNote problem={summary.cancelProblem} />}
      {props.change && <ChangeNote change={props.change} />}
      {failure && (
        <FailureNote failure={failure} kind={fatal?.kind} remark={failureRemark}>
          {fatal && <FindingButtons finding={fatal} {...actions} />}
        </FailureNote>
      )}
      <Findings findings={otherFindings} kindsShown={KINDS_SHOWN} {...actions} />
      {props.children}
    </div>
  );
}

import React from 'react';

import { formatDuration, plural } from '../../analysis/format';
import { readSavedRun } from '../../analysis/saved-runs/saved-run';
import { TimeBar } from '../charts/time-bar';
import { Mark } from '../controls/icons';
import { Note } from '../controls/note';
import { Findings } from '../findings/findings';
import { FailureNote } from './failure-note';

export function ChangeNote({ change }: { change: string }): React.JSX.Element {
  return (
    <Note severity="info">
      <p className="jp-Sparkwatch-change">
        <strong>Since the last run.</strong> {change}.
      </p>
    </Note>
  );
}

/** The summary that was saved with the notebook. It is shown when no kernel knows the run. */
export function SavedRun({ value }: { value: unknown }): React.JSX.Element {
  const stored = readSavedRun(value);
  if ('fault' in stored) {
    return (
      <div className="jp-Sparkwatch-stored">
        <Note severity="info">
          <p>{stored.fault}</p>
        </Note>
      </div>
    );
  }
  const { state, ms, jobs, tasks, endedAt, change, failure, findings, time, largest } = stored;
  return (
    <div
      className="jp-Sparkwatch-stored"
      role="group"
      aria-label="Saved Spark run"
      data-state={state}
    >
      <div className="jp-Sparkwatch-line">
        <strong>Spark</strong>
        <span className="jp-Sparkwatch-state">
          <Mark of={state} />
          {state}
        </span>
        <span className="jp-Sparkwatch-elapsed">{formatDuration(ms)}</span>
        <span className="jp-Sparkwatch-remark">
          {largest && `${largest} · `}
          {plural(jobs, 'job')}, {plural(tasks, 'task')}. Saved with the notebook, from{' '}
          {new Date(endedAt).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' })}
          .
        </span>
      </div>
      {time && largest && <TimeBar time={time} />}
      {stored.problem && (
        <Note severity="info">
          <p>{stored.problem}</p>
        </Note>
      )}
      {change && <ChangeNote change={change} />}
      {failure && !findings.some(each => each.severity === 'error') && (
        <FailureNote failure={{ cause: failure, place: stored.failureSource }} />
      )}
      <Findings findings={findings} />
    </div>
  );
}

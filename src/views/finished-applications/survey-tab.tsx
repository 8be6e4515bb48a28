/** Many applications: those that got slower, a table with the worst first, and their trends. */

import React, { useMemo } from 'react';

import { formatCount, plural } from '../../analysis/format';
import type { IApplicationRow } from '../../analysis/survey/application-row';
import {
  describeTotals,
  formatCoreHours,
  type ISurveyState,
  stateOf
} from '../../analysis/survey/survey';
import { trendsOf } from '../../analysis/survey/trends';
import { Action } from '../controls/action';
import { Mark } from '../controls/icons';
import { Note } from '../controls/note';
import type { IColumn } from '../inspector/table/columns';
import { Table } from '../inspector/table/table';
import { formatStart, type ITrendActions, Slowdowns, Trends } from './trends';

/** With this many rows, the charts below the table are in sight. */
const ROWS_ABOVE_CHARTS = 10;

export interface ISurveyTabProps extends ITrendActions {
  title: string;
  state: ISurveyState;
  onStop: () => void;
  onReadMore: () => void;
}

export function SurveyTab({
  title,
  state,
  onStop,
  onReadMore,
  ...actions
}: ISurveyTabProps): React.JSX.Element {
  const { applications, unreadable, done, total, isReading, problems } = state;
  const trends = useMemo(() => trendsOf(applications), [applications]);
  const isPartial = !total || done < total;
  return (
    <div className="jp-Sparkwatch-inspector">
      <div className="jp-Sparkwatch-actions jp-Sparkwatch-heading">
        <h2>{title}</h2>
        <span className="jp-Sparkwatch-quiet" role="status">
          {describeTotals(applications)}
          {isPartial && total ? `; ${formatCount(done)} of ${plural(total, 'log')} read` : ''}
        </span>
        {isReading && <progress aria-label="Reading" value={total && done / total} />}
        {isReading && <Action onClick={onStop}>Stop</Action>}
        {!isReading && isPartial && <Action onClick={onReadMore}>Read more</Action>}
      </div>
      {problems.map(problem => (
        <Note key={problem} severity="warning">
          <p role="alert">{problem}</p>
        </Note>
      ))}
      {!isReading && <Slowdowns trends={trends} {...actions} />}
      <Table
        title="Applications"
        rows={applications}
        columns={columnsOf(actions.onOpen)}
        pageSize={trends.length ? ROWS_ABOVE_CHARTS : undefined}
        empty={isReading ? 'Reading…' : 'No application could be read.'}
      />
      {/* Redrawing the charts as rows arrive would take longer than reading the logs. */}
      {!isReading && <Trends trends={trends} {...actions} />}
      {unreadable.length > 0 && (
        <Table
          title="Not read"
          rows={unreadable}
          columns={[{ title: 'Why', value: each => each.cause, render: each => each.cause }]}
          empty=""
        />
      )}
    </div>
  );
}

function columnsOf(onOpen: ITrendActions['onOpen']): IColumn<IApplicationRow>[] {
  return [
    {
      title: 'Name',
      value: row => row.name,
      render: row => (
        <Action title={row.source} onClick={() => onOpen(row)}>
          <span className="jp-Sparkwatch-clipped">{row.name || row.id}</span>
        </Action>
      )
    },
    { title: 'Id', value: row => row.id },
    { title: 'Started', value: row => row.startTime, unit: 'time', render: formatStart },
    { title: 'Duration', value: row => row.durationMs, unit: 'ms' },
    {
      title: 'Core-hours',
      value: row => row.coreHours,
      unit: 'count',
      render: row => formatCoreHours(row.coreHours)
    },
    { title: 'Idle', value: row => row.idleShare, unit: 'share' },
    { title: 'Time lost', value: row => row.lostMs || undefined, unit: 'ms' },
    {
      title: 'Top finding',
      value: row => row.topFinding?.title,
      render: ({ topFinding }) =>
        topFinding && (
          <span className="jp-Sparkwatch-state" title={topFinding.message}>
            <Mark of={topFinding.severity} /> {topFinding.title}
          </span>
        )
    },
    {
      title: 'State',
      value: stateOf,
      render: row => (
        <span className="jp-Sparkwatch-state" title={row.problems.join(' ')}>
          {stateOf(row)}
        </span>
      )
    }
  ];
}

import React, { useContext, useEffect, useMemo, useState } from 'react';

import { rootCause } from '../../../../analysis/failures/root-cause';
import { formatCount, formatDuration, plural } from '../../../../analysis/format';
import { totalsBy } from '../../../../analysis/inspection/metrics';
import { CodeMap } from '../../../../analysis/lines/code-map';
import type { IProfileProbe } from '../../../../analysis/probes';
import { elapsed, type IScope, type IScopedStage } from '../../../../analysis/scope/scope';
import {
  duration,
  PHASES,
  quantiles,
  rowsOf,
  type TaskFigure,
  taskSpans,
  topRows,
  UNFINISHED,
  valuesOf
} from '../../../../analysis/scope/tasks';
import { COLUMN } from '../../../../model/application/task-table';
import { asText, sumOfFields } from '../../../../model/values/json';
import { Action } from '../../../controls/action';
import { LineLink } from '../../../controls/line-link';
import { Note } from '../../../controls/note';
import { ProfilePanel } from '../../../probes/profile-panel';
import { LiveSession } from '../../host-contexts';
import { BackTo, IdLinks } from '../../navigation';
import { COLOURS, Plot } from '../../parts/plot';
import { Facts, Preformatted, Quiet } from '../../parts/text';
import { type IColumn, idColumn, UNITS } from '../../table/columns';
import { Table } from '../../table/table';
import { TASK_FIGURES, TaskList } from './task-list';

export const PHASE_COLOURS: Record<keyof typeof PHASES, string> = {
  'Scheduler delay': COLOURS.grey,
  Deserialization: COLOURS.brown,
  'Shuffle read': COLOURS.teal,
  Compute: COLOURS.blue,
  'Shuffle write': COLOURS.orange,
  'Result serialization': COLOURS.purple,
  'Getting the result': COLOURS.green
};

const QUARTILES = { Min: 0, '25%': 0.25, Median: 0.5, '75%': 0.75, Max: 1 };
const MAX_SPANS = 200;

interface IStageProps {
  stage: IScopedStage;
}

export function StagePage({ scope, stage }: IStageProps & { scope: IScope }): React.JSX.Element {
  const { record, row, tasks } = stage;
  const ms = elapsed(record, scope);
  const others = scope.stages.filter(
    each => each.record.stageId === record.stageId && each !== stage
  );
  const session = useContext(LiveSession);
  useEffect(() => {
    session?.showStage(record.stageId);
    return () => session?.showStage(undefined);
  }, [session, record.stageId]);
  const [profile, setProfile] = useState<IProfileProbe>();
  useEffect(() => profile?.stop, [profile]);
  const { model, runs } = scope.recording;
  const line = useMemo(
    () => new CodeMap(model, runs).lineOfStage(stage.attempt),
    [model, runs, stage]
  );
  const ended = record.numCompleteTasks + record.numFailedTasks + record.numKilledTasks;
  const sections = [Summary, Timeline, ByExecutor, Tasks];
  // On a large stage each section is slow to render. They are added one by one, so that the page
  // can respond in between.
  const [shownCount, setShownCount] = useState(tasks.size > 5000 ? 1 : sections.length);
  useEffect(() => {
    const timer =
      shownCount < sections.length
        ? window.setTimeout(() => setShownCount(shownCount + 1))
        : undefined;
    return () => window.clearTimeout(timer);
  }, [shownCount, sections.length]);
  return (
    <>
      <BackTo tab="Stages">All stages</BackTo>
      {session && record.status === 'ACTIVE' && (
        <>
          <Action onClick={() => setProfile(session.profile({ stageId: record.stageId }))}>
            Profile
          </Action>
          <Action onClick={() => session.kill('stage', record.stageId)}>Kill stage</Action>
        </>
      )}
      <h3>
        Stage {stage.key}: {stage.title}
      </h3>
      <Facts
        of={{
          State: record.status.toLowerCase(),
          Line: line && <LineLink {...line} />,
          Time: ms !== undefined && formatDuration(ms),
          Tasks: `${formatCount(record.numCompletedIndices)} of ${formatCount(record.numTasks)}${record.numFailedTasks ? `, ${record.numFailedTasks} failed` : ''}`,
          'Spilled to disk': UNITS.bytes(sumOfFields(row, 'diskBytesSpilled')),
          'Spilled, as in memory': UNITS.bytes(sumOfFields(row, 'memoryBytesSpilled')),
          Jobs: <IdLinks tab="Jobs" ids={stage.jobIds} />,
          'Other attempts': others.length > 0 && (
            <IdLinks tab="Stages" ids={others.map(each => each.key)} />
          )
        }}
      />
      <details>
        <summary>Spark&apos;s name and call site</summary>
        <Preformatted>{[row.name, row.details].map(asText).join('\n\n').trim()}</Preformatted>
      </details>
      {profile && <ProfilePanel probe={profile} onClose={() => setProfile(undefined)} />}
      {record.failureReason && (
        <Note severity="error">
          <p>{rootCause(record.failureReason)}</p>
        </Note>
      )}
      {tasks.size < ended && (
        <Quiet>
          {formatCount(tasks.size)} of its {plural(ended, 'task')} are known
          {session && ' so far'}. Spark keeps as many as spark.ui.retainedTasks says.
        </Quiet>
      )}
      {tasks.size === 0
        ? ended === 0 && (
            <Quiet>
              No task has started
              {record.status === 'SKIPPED' && ', since its result was there already or not needed'}.
            </Quiet>
          )
        : sections
            .slice(0, shownCount)
            .map((Section, index) => <Section key={index} stage={stage} />)}
    </>
  );
}

const Summary = React.memo(function Summary({ stage: { tasks } }: IStageProps) {
  const finished = rowsOf(tasks, 'SUCCESS');
  const all = TASK_FIGURES.map(([title, of, unit]) => ({
    title,
    unit,
    values: quantiles(valuesOf(tasks, finished, of), Object.values(QUARTILES))
  }));
  const rows = all.filter(({ values }) => values.some(Boolean));
  const columns: IColumn<(typeof rows)[number]>[] = [
    { title: 'Figure', value: each => each.title },
    ...Object.keys(QUARTILES).map((title, index): IColumn<(typeof rows)[number]> => ({
      title,
      unit: 'count',
      value: each => each.values[index],
      render: each => UNITS[each.unit](each.values[index] ?? 0) || '0'
    }))
  ];
  return (
    <Table
      title={`Summary of ${plural(finished.length, 'finished task')}`}
      rows={rows}
      columns={columns}
      empty="No task has succeeded."
    />
  );
});

const Timeline = React.memo(function Timeline({ stage: { tasks } }: IStageProps) {
  const spans = taskSpans(tasks, topRows(tasks, rowsOf(tasks), duration, MAX_SPANS));
  const rows = spans
    .sort((a, b) => a.lane.localeCompare(b.lane, 'en', { numeric: true }))
    .map(({ row, lane, phase, from, to }) => ({
      x: from,
      x2: to,
      y: lane,
      series: phase,
      tip: `Task ${tasks.value(row, COLUMN.taskId)}, ${phase}: ${formatDuration(to - from)}`
    }));
  return (
    <Plot
      title={
        tasks.size > MAX_SPANS ? `The ${MAX_SPANS} longest tasks, by executor` : 'Tasks by executor'
      }
      kind="spans"
      rows={rows}
      colours={{ ...PHASE_COLOURS, [UNFINISHED]: COLOURS.red }}
    />
  );
});

const ByExecutor = React.memo(function ByExecutor({ stage }: IStageProps) {
  const summed = TASK_FIGURES.slice(0, -1);
  const figures: Record<string, TaskFigure> = {
    Tasks: () => 1,
    ...Object.fromEntries(summed.map(([title, of]) => [title, of]))
  };
  const rows = [...totalsBy({ stages: [stage] }, 'executorId', figures)];
  const columns: IColumn<(typeof rows)[number]>[] = [
    idColumn('Executor', 'Executors', ([id]) => [id]),
    { title: 'Tasks', unit: 'count', value: ([, totals]) => totals.Tasks },
    ...summed.map(([title, , unit]): IColumn<(typeof rows)[number]> => ({
      title,
      unit,
      value: ([, totals]) => totals[title]
    }))
  ];
  return <Table title="Totals by executor" rows={rows} columns={columns} empty="" />;
});

const Tasks = React.memo(function Tasks({ stage: { tasks } }: IStageProps) {
  const rows = useMemo(() => rowsOf(tasks), [tasks]);
  return <TaskList title="Tasks" tasks={tasks} rows={rows} />;
});

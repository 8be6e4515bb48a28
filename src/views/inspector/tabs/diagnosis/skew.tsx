/** The Diagnosis tab's skewed stages, by parameters that a person can change. */

import React, { useMemo, useState } from 'react';

import {
  type ISkewedStage,
  type ISkewPreset,
  sampleOf,
  SKEW_FIGURES,
  skewIn,
  type SkewKind
} from '../../../../analysis/inspection/skewed-stages';
import type { IScope } from '../../../../analysis/scope/scope';
import { bytesRead, duration } from '../../../../analysis/scope/tasks';
import { COLUMN } from '../../../../model/application/task-table';
import { Action } from '../../../controls/action';
import { COLOURS, Plot } from '../../parts/plot';
import { type IColumn, idColumn } from '../../table/columns';
import { Table } from '../../table/table';
import { TaskList } from '../stages/task-list';

const KINDS = {
  dataSkew: { subject: 'reads', unit: 'bytes', floorUnit: 'MB', scale: 1e6 },
  timeSkew: { subject: 'takes', unit: 'ms', floorUnit: 's', scale: 1000 }
} as const;

export interface ISkewProps {
  scope: IScope;
  kind: SkewKind;
  preset: ISkewPreset;
  stageKey: string | undefined;
  onPreset: (preset: ISkewPreset) => void;
}

export function Skew({ scope, kind, preset, stageKey, onPreset }: ISkewProps): React.JSX.Element {
  const [chosenKey, setChosenKey] = useState(stageKey);
  const { subject, unit, floorUnit, scale } = KINDS[kind];
  const found = useMemo(
    () => scope.stages.flatMap(stage => skewIn(stage, kind, preset) ?? []),
    [scope, kind, preset]
  );
  const chosen = found.find(each => each.stage.key === chosenKey) ?? found[0];
  const worst = ({ stage, skewed }: ISkewedStage): number =>
    SKEW_FIGURES[kind](stage.tasks, skewed[0] ?? 0);
  const columns: IColumn<ISkewedStage>[] = [
    idColumn('Stage', 'Stages', ({ stage }) => [stage.key]),
    { title: 'Description', value: ({ stage }) => stage.title },
    { title: 'Skewed tasks', value: ({ skewed }) => skewed.length, unit: 'count' },
    {
      title: 'Worst task',
      value: ({ stage, skewed }) => stage.tasks.value(skewed[0] ?? 0, COLUMN.taskId)
    },
    { title: 'Worst', value: worst, unit },
    { title: preset.baseline === 'mean' ? 'Mean' : 'Median', value: each => each.baseline, unit },
    {
      title: 'Chart',
      value: each => (each === chosen ? 'below' : ''),
      render: each =>
        each === chosen ? (
          'below'
        ) : (
          <Action onClick={() => setChosenKey(each.stage.key)}>Show</Action>
        )
    }
  ];
  const set = (change: object): void =>
    onPreset({ ...preset, [kind]: { ...preset[kind], ...change } });
  return (
    <>
      <p className="jp-Sparkwatch-actions">
        A task is skewed if it {subject} more than
        <NumberField
          label="Factor"
          value={preset[kind].factor}
          onChange={factor => set({ factor })}
        />
        times the
        <select
          aria-label="Baseline"
          value={preset.baseline}
          onChange={event => onPreset({ ...preset, baseline: event.target.value as 'mean' })}
        >
          <option>mean</option>
          <option>median</option>
        </select>
        and more than
        <NumberField
          label={`Floor in ${floorUnit}`}
          value={preset[kind].floor / scale}
          onChange={floor => set({ floor: floor * scale })}
        />
        {floorUnit}
      </p>
      <Table
        title="Skewed stages"
        rows={found}
        columns={columns}
        empty="No stage is skewed by these parameters."
      />
      {chosen && <Scatter key={chosen.stage.key} of={chosen} />}
    </>
  );
}

function Scatter({ of }: { of: ISkewedStage }): React.JSX.Element {
  const { tasks, key } = of.stage;
  const [size, setSize] = useState(100);
  const [picked, setPicked] = useState<number>();
  const rows = useMemo(() => {
    const skewed = new Set(of.skewed);
    return sampleOf(of, Math.min(Math.max(Math.floor(size), 1), 5000)).map(row => ({
      x: duration(tasks, row) / 1000,
      y: bytesRead(tasks, row) / 1e6,
      series: skewed.has(row) ? 'skewed' : 'normal',
      id: row,
      tip: `Task ${tasks.value(row, COLUMN.taskId)}`
    }));
  }, [of, size, tasks]);
  return (
    <>
      <Plot
        title={`${rows.length} tasks of stage ${key}`}
        kind="points"
        rows={rows}
        colours={{ skewed: COLOURS.red, normal: COLOURS.blue }}
        xTitle="Time (s)"
        yTitle="Data read (MB)"
        onPick={row => setPicked(Number(row))}
      />
      <p className="jp-Sparkwatch-actions">
        Show at most <NumberField label="Sample size" value={size} onChange={setSize} /> tasks.
        Click one for its details.
      </p>
      <TaskList
        title={picked === undefined ? 'Skewed tasks' : 'The chosen task'}
        tasks={tasks}
        rows={picked === undefined ? of.skewed : [picked]}
      />
    </>
  );
}

/** While the field holds no valid number, as in the middle of typing, `onChange` is not called. */
function NumberField({
  label,
  value,
  onChange
}: {
  label: string;
  value: number;
  onChange: (value: number) => void;
}): React.JSX.Element {
  return (
    <input
      type="number"
      aria-label={label}
      min={0}
      step="any"
      defaultValue={value}
      onChange={({ target }) => target.valueAsNumber >= 0 && onChange(target.valueAsNumber)}
    />
  );
}

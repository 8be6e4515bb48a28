import React, { useMemo, useState } from 'react';

import {
  compare,
  type IComparedApplication,
  type IComparison,
  type IStageFigures
} from '../../../analysis/compare';
import { FINDING_TITLES } from '../../../analysis/findings/kinds';
import { highest } from '../../../analysis/statistics';
import { TimeBar } from '../../charts/time-bar';
import type { ITabProps } from '../navigation';
import { useOpenInspectors } from '../open-inspectors';
import { Quiet } from '../parts/text';
import { type IColumn, idColumn } from '../table/columns';
import { Table } from '../table/table';

type RowOf<Key extends 'settings' | 'stages' | 'plans' | 'findings'> = IComparison[Key][number];

const SETTINGS: IColumn<RowOf<'settings'>>[] = [
  { title: 'Name', value: each => each.key },
  { title: 'There', value: each => each.from ?? 'unset' },
  { title: 'Here', value: each => each.to ?? 'unset' }
];
const both = (
  title: string,
  field: keyof IStageFigures,
  unit: 'ms' | 'count' | 'bytes'
): IColumn<RowOf<'stages'>>[] => [
  { title: `${title} there`, value: each => each.before?.[field], unit },
  { title: `${title} here`, value: each => each.after?.[field], unit }
];
const STAGES: IColumn<RowOf<'stages'>>[] = [
  { title: 'There', value: each => each.before?.stage },
  idColumn('Here', 'Stages', each => [each.after?.stage]),
  { title: 'Description', value: each => each.name },
  ...both('Time', 'ms', 'ms'),
  ...both('Tasks', 'tasks', 'count'),
  ...both('Read', 'readBytes', 'bytes'),
  ...both('Spill', 'spillBytes', 'bytes')
];
const PLANS: IColumn<RowOf<'plans'>>[] = [
  idColumn('Query', 'SQL', each => [each.sqlIds[1]]),
  { title: 'Description', value: each => each.description },
  { title: 'Only there', value: each => each.removed.join(', ') },
  { title: 'Only here', value: each => each.added.join(', ') }
];
const FINDINGS: IColumn<RowOf<'findings'>>[] = [
  { title: 'Kind', value: each => FINDING_TITLES[each.kind] },
  { title: 'There', value: each => each.before, unit: 'count' },
  { title: 'Here', value: each => each.after, unit: 'count' }
];

/** The place's `id`, if it has one, is that of the application to compare with. */
export function CompareTab({ scope, summary, place, inspectorId }: ITabProps): React.JSX.Element {
  const others = [...useOpenInspectors()].filter(([id]) => id !== inspectorId);
  const [chosenId, setChosenId] = useState<string>();
  const atFirst = others.findLast(([, each]) => !place.id || each.summary.id === place.id);
  const [id, other] = others.find(([each]) => each === chosenId) ?? atFirst ?? [];
  const result = useMemo(
    () => other && compare(other, { scope, summary }),
    [other, scope, summary]
  );
  if (!result && place.id) {
    return <Quiet>Waiting for {place.id} to be read in its own tab.</Quiet>;
  }
  if (!result) {
    return (
      <Quiet>
        Open a second inspector in JupyterLab, on a log, a session or a cell, and it can be chosen
        here. At a terminal, use: sparkwatch compare
      </Quiet>
    );
  }
  const times = [result.applications.before.time, result.applications.after.time];
  return (
    <>
      <p className="jp-Sparkwatch-actions">
        This one (here), against (there)
        <select
          aria-label="Compare with"
          value={id}
          onChange={event => setChosenId(event.target.value)}
        >
          {others.map(([each, compared]) => (
            <option key={each} value={each}>
              {labelOf(compared)}
            </option>
          ))}
        </select>
      </p>
      <p className="jp-Sparkwatch-change">
        <strong>{result.change}.</strong>
      </p>
      <h3>Where the time went, there and here</h3>
      {times.map((time, index) => (
        <TimeBar key={index} time={time} scaleMs={highest(times, each => each.totalMs)} />
      ))}
      <Table title="Settings that differ" rows={result.settings} columns={SETTINGS} empty="None." />
      <Table title="Findings" rows={result.findings} columns={FINDINGS} empty="Neither has any." />
      <Table title="Plans that differ" rows={result.plans} columns={PLANS} empty="None." />
      <Table
        title="Stages, matched by their work"
        rows={result.stages}
        columns={STAGES}
        empty="No stage ran."
      />
    </>
  );
}

function labelOf({ scope, summary }: IComparedApplication): string {
  const ids = [...new Set([scope.jobs[0]?.jobId, scope.jobs.at(-1)?.jobId])];
  return `${summary.name} (${summary.id})${scope.isWhole ? '' : `, job ${ids.join(' to ')}`}`;
}

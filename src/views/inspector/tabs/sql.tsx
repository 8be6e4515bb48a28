import React, { useCallback, useMemo, useState } from 'react';

import { formatCount, formatDuration } from '../../../analysis/format';
import { type IPlanStep, planSteps } from '../../../analysis/inspection/plan';
import type { IScope } from '../../../analysis/scope/scope';
import { highest } from '../../../analysis/statistics';
import { accountsOfQueries } from '../../../analysis/time/report';
import { type IRecordedQuery, jobsOfQuery } from '../../../model/application/query';
import { asText, sumOfFields } from '../../../model/values/json';
import { TimeBar } from '../../charts/time-bar';
import { GraphView, useLayout } from '../graph/graph-view';
import { heat, HeatLegend } from '../graph/heat';
import type { IShape } from '../graph/layout';
import { BackTo, IdLinks, type ITabProps } from '../navigation';
import { Choice } from '../parts/choice';
import { Facts, Quiet, Preformatted } from '../parts/text';
import { type IColumn, idColumn, stateColumn } from '../table/columns';
import { Table } from '../table/table';

const COLUMNS: IColumn<IRecordedQuery>[] = [
  idColumn('Query', 'SQL', ({ row }) => [sumOfFields(row, 'id')]),
  stateColumn(({ row }) => row.status),
  { title: 'Description', value: ({ row }) => asText(row.description) },
  { title: 'Time', value: ({ row }) => sumOfFields(row, 'duration'), unit: 'ms' },
  idColumn('Jobs', 'Jobs', jobsOfQuery)
];
const METRICS: IColumn<[string, string]>[] = [
  { title: 'Metric', value: ([name]) => name },
  {
    title: 'Total (min, median, max, and where)',
    value: ([, value]) => value,
    render: ([, value]) => value
  }
];
const SHAPE: IShape = { width: 190, height: 44, direction: 'TB' };
const HEATS = { Time: ['ms', formatDuration], Rows: ['rows', formatCount] } as const;

export function SqlTab({ scope, place }: ITabProps): React.JSX.Element {
  const chosen = scope.queries.find(({ row }) => String(row.id) === place.id);
  return chosen ? (
    <QueryPage key={place.id} scope={scope} query={chosen} />
  ) : (
    <Table
      title="Queries"
      rows={scope.queries}
      columns={COLUMNS}
      empty="No SQL or DataFrame query has run. RDD jobs have no plan."
    />
  );
}

function QueryPage({ scope, query }: { scope: IScope; query: IRecordedQuery }): React.JSX.Element {
  const { row } = query;
  const time = useMemo(() => accountsOfQueries(scope, [query]).get(query), [scope, query]);
  const [heatName, setHeatName] = useState<keyof typeof HEATS>('Time');
  const { steps, edges } = useMemo(() => planSteps(query), [query]);
  const layout = useLayout([...steps.keys()], edges, SHAPE);
  const [chosenId, setChosenId] = useState(-1);
  const chosen = steps.get(chosenId);
  const [field, format] = HEATS[heatName];
  const most = Math.max(
    highest([...steps.values()], step => step[field] ?? 0),
    0
  );
  const colourOf = useCallback(
    (id: number) => heat((steps.get(id)?.[field] ?? 0) / most),
    [steps, field, most]
  );
  const renderNode = (id: number): React.ReactNode => {
    const step = steps.get(id) as IPlanStep;
    const figures = [
      step.rows !== undefined && `${formatCount(step.rows)} rows`,
      step.ms !== undefined && formatDuration(step.ms)
    ];
    return (
      <button
        type="button"
        title={step.desc ?? step.name}
        aria-pressed={step === chosen}
        onClick={() => setChosenId(id)}
      >
        <span>
          <strong className="jp-Sparkwatch-clipped">{step.name}</strong>
          <span>{step.codegenId !== undefined && `*${step.codegenId}`}</span>
        </span>
        <span>{figures.filter(Boolean).join(', ')}</span>
      </button>
    );
  };
  return (
    <>
      <BackTo tab="SQL">All queries</BackTo>
      <h3>
        Query {sumOfFields(row, 'id')}: {asText(row.description)?.slice(0, 200)}
      </h3>
      <Facts
        of={{
          State: asText(row.status)?.toLowerCase(),
          Time: formatDuration(sumOfFields(row, 'duration')),
          Jobs: jobsOfQuery(query).length > 0 && (
            <IdLinks tab="Jobs" ids={jobsOfQuery(query)} most={50} />
          )
        }}
      />
      {time && <TimeBar time={time} />}
      {asText(row.errorMessage) && <Preformatted>{asText(row.errorMessage) ?? ''}</Preformatted>}
      <div className="jp-Sparkwatch-actions">
        <Choice
          label="Heat"
          choices={['Time', 'Rows'] as const}
          value={heatName}
          onChange={setHeatName}
        />
        <HeatLegend most={format(most)} />
      </div>
      <div className="jp-Sparkwatch-plots">
        {steps.size > 0 && (
          <GraphView label="The plan" shape={SHAPE} {...{ layout, colourOf, renderNode }} />
        )}
        <div>
          {chosen ? (
            <Table
              title={chosen.name}
              rows={chosen.metrics}
              columns={METRICS}
              empty={
                row.status === 'RUNNING'
                  ? 'Spark gives its metrics once the query has ended.'
                  : 'It has no metrics.'
              }
            />
          ) : (
            <Quiet>
              Click an operator for its metrics. Those with the same *number were compiled together.
            </Quiet>
          )}
          {chosen?.desc && <Preformatted>{chosen.desc}</Preformatted>}
        </div>
      </div>
      <h3>The plan as text</h3>
      <Preformatted>{asText(row.planDescription) ?? ''}</Preformatted>
      {!asText(row.planDescription)?.includes('Logical Plan') && (
        <Quiet>For the logical plans too, set spark.sql.ui.explainMode to extended.</Quiet>
      )}
    </>
  );
}

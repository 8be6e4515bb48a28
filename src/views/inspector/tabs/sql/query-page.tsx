import React, { useCallback, useMemo, useState } from 'react';

import { formatCount, formatDuration, formatShare } from '../../../../analysis/format';
import { type IPlanStep, planSteps } from '../../../../analysis/inspection/plan';
import { type IPlanOutline, planOutlineOf } from '../../../../analysis/inspection/plan-outline';
import { CodeMap } from '../../../../analysis/lines/code-map';
import { titleOfQuery } from '../../../../analysis/plan/titles';
import type { IScope } from '../../../../analysis/scope/scope';
import { highest } from '../../../../analysis/statistics';
import { timelinesOfQueries } from '../../../../analysis/time/report';
import { type IRecordedQuery, jobsOfQuery } from '../../../../model/application/query';
import { asText, sumOfFields } from '../../../../model/values/json';
import { TimeBar } from '../../../charts/time-bar';
import { LineLink } from '../../../controls/line-link';
import { GraphView, useLayout } from '../../graph/graph-view';
import { heat, HeatLegend } from '../../graph/heat';
import type { IShape } from '../../graph/layout';
import { BackTo, IdLinks } from '../../navigation';
import { Choice } from '../../parts/choice';
import { PlanOutline } from '../../parts/plan-outline';
import { Facts, Preformatted, Quiet } from '../../parts/text';
import type { IColumn } from '../../table/columns';
import { Table } from '../../table/table';

const METRICS: IColumn<[string, string]>[] = [
  { title: 'Metric', value: ([name]) => name },
  {
    title: 'Total (min, median, max, and where)',
    value: ([, value]) => value,
    render: ([, value]) => value
  }
];
const SHAPE: IShape = { width: 230, height: 44, direction: 'TB' };
const HEATS = { Time: ['ms', formatDuration], Rows: ['rows', formatCount] } as const;

export function QueryPage({
  scope,
  query
}: {
  scope: IScope;
  query: IRecordedQuery;
}): React.JSX.Element {
  const { row } = query;
  const { model, runs } = scope.recording;
  const { time, outline, line } = useMemo(() => {
    const [timeline, code] = [
      timelinesOfQueries(scope, [query]).get(query),
      new CodeMap(model, runs)
    ];
    return {
      time: timeline?.time,
      outline: timeline && planOutlineOf(scope, query, timeline, code),
      line: code.lineOfQuery(query)
    };
  }, [scope, query, model, runs]);
  return (
    <>
      {scope.queries.length > 1 && <BackTo tab="SQL">All queries</BackTo>}
      <h3>
        Query {sumOfFields(row, 'id')}: {titleOfQuery(model, query).slice(0, 200)}
      </h3>
      <Facts
        of={{
          State: asText(row.status)?.toLowerCase(),
          Time: formatDuration(sumOfFields(row, 'duration')),
          'Run by': line && <LineLink place={line.place} />,
          Jobs: jobsOfQuery(query).length > 0 && (
            <IdLinks tab="Jobs" ids={jobsOfQuery(query)} most={50} />
          )
        }}
      />
      {time && <TimeBar time={time} />}
      {asText(row.errorMessage) && <Preformatted>{asText(row.errorMessage) ?? ''}</Preformatted>}
      {outline?.steps.some(step => step.title) && <PlanOutline plan={outline} />}
      <PlanGraph query={query} outline={outline} />
      <details>
        <summary>The plan as text</summary>
        <Facts of={{ "Spark's name": asText(row.description)?.slice(0, 1000) }} />
        <Preformatted>{asText(row.planDescription) ?? ''}</Preformatted>
        {!asText(row.planDescription)?.includes('Logical Plan') && (
          <Quiet>For the logical plans too, set spark.sql.ui.explainMode to extended.</Quiet>
        )}
      </details>
    </>
  );
}

function PlanGraph({
  query,
  outline
}: {
  query: IRecordedQuery;
  outline: IPlanOutline | undefined;
}): React.JSX.Element {
  const [heatName, setHeatName] = useState<keyof typeof HEATS>('Time');
  const { steps, edges } = useMemo(() => planSteps(query), [query]);
  const figures = useMemo(
    () => new Map(outline?.steps.map(step => [step.nodeId, step])),
    [outline]
  );
  const layout = useLayout([...steps.keys()], edges, SHAPE);
  const [chosenId, setChosenId] = useState(-1);
  const chosen = steps.get(chosenId);
  const [field, format] = HEATS[heatName];
  const most = Math.max(
    highest([...figures.values()], step => step[field] ?? 0),
    0
  );
  const colourOf = useCallback(
    (id: number) => heat((figures.get(id)?.[field] ?? 0) / most),
    [figures, field, most]
  );
  const renderNode = (id: number): React.ReactNode => {
    const step = steps.get(id) as IPlanStep;
    const { title = '', share = 0 } = figures.get(id) ?? {};
    return (
      <button
        type="button"
        className="jp-Sparkwatch-operator"
        title={[title, step.name].join('\n').trim()}
        aria-pressed={step === chosen}
        onClick={() => setChosenId(id)}
      >
        <span>
          <span className="jp-Sparkwatch-clipped">{title && step.name}</span>
          <span>{step.rows !== undefined && `${formatCount(step.rows)} rows`}</span>
        </span>
        <span>
          <strong className="jp-Sparkwatch-clipped">{title || step.name}</strong>
          {step.codegenId !== undefined && `*${step.codegenId}`}
          <span>{share >= 0.005 && formatShare(share)}</span>
        </span>
      </button>
    );
  };
  const place = figures.get(chosenId)?.place;
  return (
    <>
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
                query.row.status === 'RUNNING'
                  ? 'Spark has reported no metrics of it yet.'
                  : 'It has no metrics.'
              }
            />
          ) : (
            <Quiet>
              Click an operator for its metrics. Those with the same *number were compiled together.
            </Quiet>
          )}
          {place && (
            <p>
              Made on <LineLink place={place} />
            </p>
          )}
          {chosen?.desc && <Preformatted>{chosen.desc}</Preformatted>}
        </div>
      </div>
    </>
  );
}

import React, { useContext } from 'react';

import { STAGE_COLUMNS } from '../../../../analysis/application/application-summary';
import { placeOf } from '../../../../analysis/inspection/place';
import { Action } from '../../../controls/action';
import { Note } from '../../../controls/note';
import { Findings } from '../../../findings/findings';
import { FindingActions } from '../../host-contexts';
import { GoTo, type ITabProps } from '../../navigation';
import { PlanOutline } from '../../parts/plan-outline';
import { Facts, Quiet } from '../../parts/text';
import { TimeSection } from './time-section';

/** What `sparkwatch report` prints. */
export function OverviewTab({ scope, summary }: ITabProps): React.JSX.Element {
  const go = useContext(GoTo);
  const actions = useContext(FindingActions);
  const {
    facts,
    findings,
    failures,
    slowestStages,
    plans: [plan]
  } = summary;
  return (
    <div className="jp-Sparkwatch-overview">
      {summary.time.totalMs > 0 && <TimeSection report={summary} />}
      <h3>Findings</h3>
      {findings.length === 0 && <Quiet>None.</Quiet>}
      <Findings findings={findings} onDiagnose={finding => go(placeOf(finding))} {...actions} />
      {failures.length > 0 && <h3>Failed jobs</h3>}
      {failures.map(sentence => (
        <Note key={sentence} severity="error">
          <p>{sentence}</p>
        </Note>
      ))}
      {plan && (
        <>
          <h3>
            {scope.queries.length > 1 ? "The longest query's plan" : 'The plan'}
            <Action onClick={() => go({ tab: 'SQL', id: String(plan.sqlId) })}>
              Show its graph
            </Action>
          </h3>
          <PlanOutline plan={plan} />
        </>
      )}
      <h3>Slowest stages</h3>
      {slowestStages.length ? <StageTable rows={slowestStages} /> : <Quiet>No stage ran.</Quiet>}
      <Facts of={Object.fromEntries(facts)} />
    </div>
  );
}

function StageTable({ rows }: { rows: string[][] }): React.JSX.Element {
  const go = useContext(GoTo);
  return (
    <table className="jp-Sparkwatch-grid jp-Sparkwatch-figures" aria-label="Slowest stages">
      <thead>
        <tr>
          {STAGE_COLUMNS.map(column => (
            <th key={column} scope="col">
              {column}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map(([stage = '', ...cells]) => (
          <tr key={stage}>
            <th scope="row">
              <Action onClick={() => go({ tab: 'Stages', id: stage.split(' ')[0] })}>
                {stage}
              </Action>
            </th>
            {cells.map((cell, index) => (
              <td key={index}>{cell}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

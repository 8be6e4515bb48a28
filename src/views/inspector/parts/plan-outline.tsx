import React from 'react';

import { formatShare } from '../../../analysis/format';
import {
  describeFlow,
  type IPlanOutline,
  notableStepsOf
} from '../../../analysis/inspection/plan-outline';
import { ShareBar } from '../../charts/share-bar';
import { LineLink } from '../../controls/line-link';

/** A plan's notable steps, in the order in which rows flow. */
export function PlanOutline({ plan }: { plan: IPlanOutline }): React.JSX.Element {
  const steps = notableStepsOf(plan);
  const hasLines = steps.some(step => step.place);
  return (
    <table className="jp-Sparkwatch-grid jp-Sparkwatch-outline" aria-label="The plan's steps">
      <thead>
        <tr>
          <th scope="col">Step</th>
          {hasLines && <th scope="col">Line</th>}
          <th scope="col">{plan.isRunning ? 'Rows so far' : 'Rows'}</th>
          <th scope="col">Share of the tasks&apos; time</th>
        </tr>
      </thead>
      <tbody>
        {steps.map(step => (
          <tr key={step.nodeId}>
            <th scope="row">
              {step.title}{' '}
              <span className="jp-Sparkwatch-quiet">
                {!step.title.startsWith(step.name.toLowerCase()) && step.name}
              </span>
            </th>
            {hasLines && (
              <td>
                <LineLink place={step.place} />
              </td>
            )}
            <td>{describeFlow(step)}</td>
            <td>
              <ShareBar share={step.share} /> {step.share >= 0.005 && formatShare(step.share)}
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

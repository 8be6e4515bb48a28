import React from 'react';

import type { IFinding } from '../analysis/findings/rule';
import type { IProblem } from '../model/problems';
import { Mark } from './icons';

const FINDING_TITLES: Record<IFinding['kind'], string> = {
  'data-skew': 'Data skew',
  'time-skew': 'Time skew'
};

export function findingTitle(finding: IFinding): string {
  return FINDING_TITLES[finding.kind];
}

export function FindingNote({ finding }: { finding: IFinding }): React.JSX.Element {
  return (
    <div
      className="jp-Sparkwatch-note"
      data-finding={finding.kind}
      data-severity={finding.severity}
    >
      <Mark of={finding.severity} />
      <div>
        <p>
          <strong>{findingTitle(finding)}.</strong> {finding.message}
        </p>
        <p className="jp-Sparkwatch-quiet">{finding.advice}</p>
      </div>
    </div>
  );
}

export function ProblemNote({ problem }: { problem: IProblem }): React.JSX.Element {
  return (
    <div className="jp-Sparkwatch-note" data-problem={problem.kind}>
      <Mark of="warning" />
      <div>
        <p>{problem.cause}</p>
        <p className="jp-Sparkwatch-quiet">{problem.remedy}</p>
      </div>
    </div>
  );
}

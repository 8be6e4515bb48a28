import React, { useState } from 'react';

import { skewThresholds } from '../../../../analysis/findings/thresholds';
import { DIAGNOSIS_PRESET, type ISkewPreset } from '../../../../analysis/inspection/skewed-stages';
import type { ITabProps } from '../../navigation';
import { Choice } from '../../parts/choice';
import { ExecutorUsage } from './executor-usage';
import { Skew } from './skew';

const VIEWS = ['Data Skew', 'Time Skew', 'Executor Usage'] as const;

export function DiagnosisTab({ scope, place, thresholds }: ITabProps): React.JSX.Element {
  const [view, setView] = useState<(typeof VIEWS)[number]>(
    place.finding === 'idle-executors'
      ? 'Executor Usage'
      : place.finding === 'time-skew'
        ? 'Time Skew'
        : 'Data Skew'
  );
  // When a finding led here, the tab starts with that finding's thresholds, so that the two agree.
  const [preset, setPreset] = useState<ISkewPreset>(
    place.finding ? { baseline: 'median', ...skewThresholds(thresholds) } : DIAGNOSIS_PRESET
  );
  const kind = view === 'Data Skew' ? 'dataSkew' : 'timeSkew';
  return (
    <>
      <Choice label="Diagnosis" choices={VIEWS} value={view} onChange={setView} />
      {view === 'Executor Usage' ? (
        <ExecutorUsage scope={scope} />
      ) : (
        <Skew key={kind} {...{ scope, kind, preset }} stageKey={place.id} onPreset={setPreset} />
      )}
    </>
  );
}

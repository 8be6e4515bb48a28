import React from 'react';

import { formatCount } from '../../analysis/format';
import type { IProgress } from '../../analysis/run/progress';

const SEGMENTS = ['done', 'running', 'failed'] as const;

export function ProgressBar({
  progress,
  label
}: {
  progress: IProgress;
  label: string;
}): React.JSX.Element {
  const words = [...SEGMENTS, 'waiting' as const]
    .filter(kind => kind === 'done' || progress[kind] > 0)
    .map(kind => `${formatCount(progress[kind])} ${kind}`)
    .join(', ');
  return (
    <div
      className="jp-Sparkwatch-bar"
      role="progressbar"
      aria-label={label}
      aria-valuemin={0}
      aria-valuenow={progress.done}
      aria-valuemax={progress.total}
      aria-valuetext={words}
      title={words}
    >
      {SEGMENTS.filter(kind => progress[kind] > 0).map(kind => (
        <span
          key={kind}
          data-segment={kind}
          style={{ width: `${(100 * progress[kind]) / progress.total}%` }}
        />
      ))}
    </div>
  );
}

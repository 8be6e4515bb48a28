import React from 'react';

import { formatDuration } from '../../analysis/format';
import {
  describeParts,
  notableParts,
  PART_MEANINGS,
  PART_NAMES
} from '../../analysis/time/sentence';
import type { ITimeAccount } from '../../model/time-account';

/**
 * A time account as one bar with a legend. `scaleMs` is the time that the full width stands for, so
 * that bars with the same `scaleMs` can be compared.
 */
export function TimeBar({
  time,
  scaleMs = time.totalMs
}: {
  time: ITimeAccount;
  scaleMs?: number;
}): React.JSX.Element {
  const parts = notableParts(time);
  return (
    <div className="jp-Sparkwatch-time">
      <div
        className="jp-Sparkwatch-timeBar"
        role="figure"
        aria-label={`Where the time went: ${describeParts(time)}`}
        style={{ width: `${(100 * time.totalMs) / (scaleMs || 1)}%` }}
      >
        {parts.map(part => (
          <span
            key={part}
            data-part={part}
            title={`${formatDuration(time.parts[part])} ${PART_MEANINGS[part]}`}
            style={{ flexGrow: time.parts[part] }}
          />
        ))}
      </div>
      <div className="jp-Sparkwatch-timeKey" aria-hidden>
        {parts.map(part => (
          <span key={part} data-part={part} title={`Time ${PART_MEANINGS[part]}`}>
            {PART_NAMES[part]} {formatDuration(time.parts[part])}
          </span>
        ))}
      </div>
    </div>
  );
}

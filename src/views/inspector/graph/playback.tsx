import React, { useEffect, useState } from 'react';

import { formatClock } from '../../../analysis/format';
import { Action } from '../../controls/action';

const FRAME_MS = 80;
const SPEEDS = [0.25, 1, 4, 16, 64, 256, 1024];
/** The first speed is the lowest at which the whole playback takes no longer than this. */
const LONGEST_PLAYBACK_MS = 20_000;

export interface IPlaybackProps {
  start: number;
  end: number;
  /** The moment that is shown. Undefined while the playback is stopped. */
  time: number | undefined;
  onTime: (time: number | undefined) => void;
}

export function Playback({ start, end, time, onTime }: IPlaybackProps): React.JSX.Element {
  const [isPlaying, setPlaying] = useState(false);
  const [speed, setSpeed] = useState(
    SPEEDS.find(each => (end - start) / each <= LONGEST_PLAYBACK_MS) ?? 1024
  );
  // While a job runs, `end` grows, and a playback that had reached the end goes on.
  const isGoing = isPlaying && time !== undefined && time < end;
  useEffect(() => {
    const since = performance.now();
    const advance = (): void =>
      onTime(Math.min((time ?? start) + (performance.now() - since) * speed, end));
    const timer = isGoing ? window.setTimeout(advance, FRAME_MS) : undefined;
    return () => window.clearTimeout(timer);
  }, [isGoing, time, speed, start, end, onTime]);
  const toggle = (): void => {
    setPlaying(!isGoing);
    onTime(time === undefined || time >= end ? start : time);
  };
  const clock = `${formatClock((time ?? end) - start)} of ${formatClock(end - start)}`;
  return (
    <div className="jp-Sparkwatch-actions jp-Sparkwatch-playback">
      <Action onClick={toggle}>{isGoing ? 'Pause' : 'Play'}</Action>
      <Action aria-disabled={time === undefined} onClick={() => onTime(undefined)}>
        Stop
      </Action>
      <select
        aria-label="Speed"
        value={speed}
        onChange={event => setSpeed(Number(event.target.value))}
      >
        {SPEEDS.map(each => (
          <option key={each} value={each}>
            {each}×
          </option>
        ))}
      </select>
      <input
        type="range"
        aria-label="Time"
        aria-valuetext={clock}
        min={0}
        max={end - start}
        value={(time ?? end) - start}
        onChange={event => onTime(start + Number(event.target.value))}
      />
      <span>{clock}</span>
    </div>
  );
}

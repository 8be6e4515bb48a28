/** The latency of jobs and stages over the runs of one name. */

import React, { useState } from 'react';

import { formatDuration, plural } from '../../analysis/format';
import { highest } from '../../analysis/statistics';
import type { IApplicationRow } from '../../analysis/survey/application-row';
import { describeSlowdown, type ITrend } from '../../analysis/survey/trends';
import { Action } from '../controls/action';
import { Note } from '../controls/note';
import { COLOURS, Plot } from '../inspector/parts/plot';

export interface ITrendActions {
  onOpen: (row: IApplicationRow) => void;
  onCompare: (before: IApplicationRow, after: IApplicationRow) => void;
}

const SLOWDOWNS_SHOWN = 3;
const SERIES = { Longest: 'longestMs', Median: 'medianMs' } as const;
const SERIES_COLOURS = { Longest: COLOURS.orange, Median: COLOURS.blue };
const IN_MINUTES_FROM_MS = 300_000;

export function formatStart({ startTime }: IApplicationRow): string {
  return new Date(startTime).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

/** The few largest slowdowns, each with a way to compare its two runs. */
export function Slowdowns({
  trends,
  onCompare
}: { trends: ITrend[] } & ITrendActions): React.JSX.Element {
  return (
    <>
      {trends.slice(0, SLOWDOWNS_SHOWN).map(trend => (
        <SlowdownNote key={trend.name} trend={trend} onCompare={onCompare} />
      ))}
    </>
  );
}

export function Trends({
  trends,
  onOpen,
  onCompare
}: { trends: ITrend[] } & ITrendActions): React.JSX.Element | null {
  const [chosenName, setChosenName] = useState<string>();
  const trend = trends.find(each => each.name === chosenName) ?? trends[0];
  if (!trend) {
    return null;
  }
  const [before, after] = trend.runs.slice(-2);
  return (
    <section aria-label="Runs of the same name">
      <h3>Runs of the same name</h3>
      <p className="jp-Sparkwatch-actions">
        <select
          aria-label="Name"
          value={trend.name}
          onChange={event => setChosenName(event.target.value)}
        >
          {trends.map(({ name, runs, slowdown }) => (
            <option key={name} value={name}>
              {`${name.slice(0, 80)} (${plural(runs.length, 'run')}${slowdown ? ', slower' : ''})`}
            </option>
          ))}
        </select>
        {before && after && (
          <Action onClick={() => onCompare(before, after)}>Compare the last two</Action>
        )}
      </p>
      {trends.indexOf(trend) >= SLOWDOWNS_SHOWN && <SlowdownNote {...{ trend, onCompare }} />}
      <div className="jp-Sparkwatch-plots">
        <LatencyPlot title="Job latency" of="jobs" {...{ trend, onOpen }} />
        <LatencyPlot title="Stage latency" of="stages" {...{ trend, onOpen }} />
      </div>
    </section>
  );
}

function SlowdownNote({
  trend: { name, slowdown },
  onCompare
}: { trend: ITrend } & Pick<ITrendActions, 'onCompare'>): React.JSX.Element | null {
  return slowdown ? (
    <Note severity="warning" data-problem="slower">
      <p>
        <strong>{name}</strong> is {describeSlowdown(slowdown, formatStart(slowdown.after))}{' '}
        <Action onClick={() => onCompare(slowdown.before, slowdown.after)}>Compare</Action>
      </p>
    </Note>
  ) : null;
}

interface ILatencyPlotProps extends Pick<ITrendActions, 'onOpen'> {
  title: string;
  of: 'jobs' | 'stages';
  trend: ITrend;
}

function LatencyPlot({ title, of, trend, onOpen }: ILatencyPlotProps): React.JSX.Element {
  const runs = trend.runs.filter(run => run[of].count > 0);
  const isLong = highest(runs, run => run[of].longestMs) >= IN_MINUTES_FROM_MS;
  const rows = runs.flatMap((run, place) =>
    Object.entries(SERIES).map(([series, field]) => ({
      x: run.startTime,
      y: run[of][field] / (isLong ? 60_000 : 1000),
      series,
      id: place,
      tip: `${formatStart(run)}, ${run.id}. ${series}: ${formatDuration(run[of][field])}`
    }))
  );
  const { slowdown } = trend;
  return (
    <Plot
      title={title}
      kind="days"
      rows={rows}
      colours={SERIES_COLOURS}
      yTitle={isLong ? 'minutes' : 'seconds'}
      marked={slowdown && { x: slowdown.after.startTime, label: 'Slower' }}
      onPick={place => runs.slice(Number(place), Number(place) + 1).forEach(run => onOpen(run))}
    />
  );
}

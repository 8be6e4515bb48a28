import React, { useMemo, useState } from 'react';
import type { VisualizationSpec } from 'vega-embed';

import { Chart, CHART_DATA, chartConfig } from '../../charts/chart';
import { type Colours, Legend } from './legend';
import { Quiet } from './text';

export const COLOURS = {
  blue: 'var(--sw-accent-color)',
  green: 'var(--sw-success-color)',
  orange: 'var(--sw-warning-color)',
  red: 'var(--sw-error-color)',
  grey: 'var(--sw-strong-fill-color)',
  purple: '#9575cd',
  teal: '#26a69a',
  brown: '#a1887f'
};

export interface IPlotRow {
  x: number | string;
  /** Where a span ends. */
  x2?: number;
  y: number | string;
  series: string;
  tip?: string;
  /** The text that is written on a span. */
  label?: string;
  /** What `onPick` is given when this row's mark is clicked. */
  id?: number | string;
}

export interface IPlotProps {
  title: string;
  /** `line`, `steps` and `spans` are over time, and `days` over dates; `bars` are stacked, with a name for `x`. */
  kind: 'line' | 'days' | 'curve' | 'steps' | 'spans' | 'bars' | 'points';
  rows: readonly IPlotRow[];
  colours: Colours;
  xTitle?: string;
  yTitle?: string;
  /** The first and last time, so that charts above one another line up. */
  domain?: [number, number];
  /** For `steps`: the series that are drawn as stacked areas instead of lines. */
  filled?: string[];
  /** For `days`: a time that is marked with a vertical line. */
  marked?: { x: number; label: string };
  onPick?: (id: number | string) => void;
}

const LANE_HEIGHT = 18;
const MOST_JOINED_POINTS = 200;
/** A tick shows the time of day, or at midnight the date, or at New Year the year. */
const DATE_LABEL =
  "timeFormat(datum.value, hours(datum.value) + minutes(datum.value) ? '%H:%M' : " +
  "dayofyear(datum.value) > 1 ? '%b %-d' : '%Y')";
const LABELS = {
  transform: [{ filter: 'datum.label' }],
  mark: { type: 'text', align: 'left', dx: 3, fontSize: 10, clip: true },
  encoding: { text: { field: 'label' }, color: { value: 'black' } }
};

/** A chart with its title, and a legend in which a click hides or shows a series. */
export function Plot({ title, rows, onPick, ...shape }: IPlotProps): React.JSX.Element {
  const [hidden, setHidden] = useState<string[]>([]);
  const key = JSON.stringify(shape);
  const isCrowded = shape.kind === 'days' && rows.length > MOST_JOINED_POINTS;
  const spec = useMemo(() => specOf(JSON.parse(key) as typeof shape, isCrowded), [key, isCrowded]);
  const visible = useMemo(
    () =>
      rows.filter(row => !hidden.includes(row.series)).map(row => ({ tip: tipOf(row), ...row })),
    [rows, hidden]
  );
  const lanes = shape.kind === 'spans' ? new Set(rows.map(row => row.y)).size : undefined;
  const height = lanes === undefined ? 190 : Math.min(lanes * LANE_HEIGHT, 360) + 36;
  return (
    <figure className="jp-Sparkwatch-plot">
      <figcaption>
        <h3>{title}</h3>
        {Object.keys(shape.colours).length > 1 && (
          <Legend colours={shape.colours} hidden={hidden} onChange={setHidden} />
        )}
      </figcaption>
      {rows.length ? (
        <div style={{ height }}>
          <Chart
            spec={spec}
            rows={visible}
            label={title}
            hasTips
            onPick={row => 'id' in row && onPick?.(row.id as string)}
          />
        </div>
      ) : (
        <Quiet>Nothing has run.</Quiet>
      )}
    </figure>
  );
}

function tipOf({ x, y, series }: IPlotRow): string {
  const value =
    typeof y === 'number' ? y.toLocaleString('en-US', { maximumSignificantDigits: 3 }) : y;
  return `${typeof x === 'string' ? `${x}, ` : ''}${series}: ${value}`;
}

function specOf(
  { kind, colours, xTitle, yTitle, domain, filled, marked }: Omit<IPlotProps, 'title' | 'rows'>,
  isCrowded: boolean
): VisualizationSpec {
  const labelExpr = "timeFormat(datum.value, datum.value % 1000 ? '%M:%S.%L' : '%H:%M:%S')";
  const time = {
    field: 'x',
    type: 'quantitative',
    scale: { domain, nice: false, zero: false },
    axis: { labelExpr, tickCount: 6, labelSeparation: 8, labelOverlap: true, labelFlush: true }
  } as const;
  const amount = {
    field: 'y',
    type: 'quantitative',
    title: yTitle,
    axis: { tickCount: 4, minExtent: yTitle ? 30 : 60 }
  } as const;
  const names = {
    type: 'ordinal',
    sort: null,
    axis: {
      labelAngle: 0,
      labelOverlap: true,
      labelLimit: 120,
      minExtent: kind === 'spans' ? 60 : 0
    }
  } as const;
  const shapes = {
    line: [
      { type: 'line', point: { size: 18 }, strokeWidth: 1.5 },
      { x: time, y: amount }
    ],
    days: [
      // Lines between hundreds of points would fill the chart.
      isCrowded
        ? { type: 'circle', size: 14, opacity: 0.7, cursor: 'pointer' }
        : { type: 'line', point: { size: 45, cursor: 'pointer' }, strokeWidth: 1.5 },
      {
        x: {
          field: 'x',
          type: 'temporal',
          scale: { padding: 12 },
          axis: { tickCount: 6, labelSeparation: 8, labelExpr: DATE_LABEL }
        },
        y: amount
      }
    ],
    curve: [
      { type: 'line', point: { size: 45 }, strokeWidth: 1.5 },
      {
        x: {
          field: 'x',
          type: 'quantitative',
          title: xTitle,
          axis: { tickMinStep: 1, tickCount: 8, format: 'd' }
        },
        y: amount
      }
    ],
    steps: [
      { type: 'line', interpolate: 'step-after' },
      { x: time, y: { ...amount, axis: { ...amount.axis, tickMinStep: 1, format: 'd' } } }
    ],
    spans: [
      { type: 'bar', clip: true },
      { x: time, x2: { field: 'x2' }, y: { field: 'y', ...names } }
    ],
    bars: [
      { type: 'bar', width: { expr: "min(bandwidth('x'), 48)" } },
      { x: { field: 'x', title: xTitle, ...names }, y: amount }
    ],
    points: [
      { type: 'circle', size: 70, opacity: 0.75, cursor: 'pointer' },
      { x: { field: 'x', type: 'quantitative', title: xTitle, axis: { tickCount: 6 } }, y: amount }
    ]
  } as const;
  const [mark, axes] = shapes[kind];
  const color = {
    field: 'series',
    legend: null,
    scale: { domain: Object.keys(colours), range: Object.values(colours) }
  };
  const isFilled = { field: 'series', oneOf: filled };
  const layers = filled
    ? [
        { transform: [{ filter: isFilled }], mark: { ...mark, type: 'area', opacity: 0.6 } },
        { transform: [{ filter: { not: isFilled } }], mark }
      ]
    : kind === 'spans' && [{ mark }, LABELS];
  const series = {
    ...(layers ? { layer: layers } : { mark }),
    encoding: { ...axes, color, tooltip: { field: 'tip' } }
  };
  return {
    data: { name: CHART_DATA },
    width: 100,
    height: 100,
    autosize: { type: 'fit', contains: 'padding' },
    background: 'transparent',
    ...(marked ? { layer: [...markLayers(marked), series] } : series),
    config: chartConfig('var(--sw-text-color)')
  } as VisualizationSpec;
}

function markLayers(marked: { x: number; label: string }): object[] {
  const shared = { data: { values: [marked] }, encoding: { x: { field: 'x', type: 'temporal' } } };
  const text = { type: 'text', text: marked.label, align: 'right', baseline: 'top', dx: -4, y: 0 };
  return [
    { ...shared, mark: { type: 'rule', color: COLOURS.red, strokeDash: [4, 3], strokeWidth: 1.5 } },
    { ...shared, mark: { ...text, color: 'var(--sw-text-color)' } }
  ];
}

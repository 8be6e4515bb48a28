import React, { useEffect, useRef, useState } from 'react';
import type { EmbedOptions, Result, VisualizationSpec } from 'vega-embed';
import type { Config } from 'vega-lite';

import { useParentBox } from '../controls/parent-box';

/** The name of the data set that a spec must draw from. */
export const CHART_DATA = 'rows';

/** The `config` that every chart's spec shares. */
export function chartConfig(textColour: string): Config {
  return {
    aria: false,
    view: { stroke: null },
    axis: {
      title: null,
      ticks: false,
      labelPadding: 4,
      labelColor: textColour,
      titleColor: textColour,
      titleFontWeight: 'normal',
      domainColor: 'var(--sw-strong-border-color)',
      gridColor: 'var(--sw-faint-border-color)'
    }
  };
}

const OPTIONS: EmbedOptions = {
  actions: false,
  defaultStyle: false,
  // CSS variables work as colours in SVG, but not on a canvas.
  renderer: 'svg',
  // Expressions are interpreted, so nothing needs `eval`.
  ast: true,
  // Errors only: Vega warns of every chart that is still without data.
  logLevel: 1
};

export interface IChartProps {
  /**
   * Another object makes the chart anew, so keep it constant. Give colours as CSS variables: the
   * chart then follows a change of theme without being drawn again.
   */
  spec: VisualizationSpec;
  rows: readonly object[];
  /** What the chart shows, in words. */
  label: string;
  hasTips?: boolean;
  /** Called with the row of the mark that was clicked. */
  onPick?: (row: object) => void;
}

/** A Vega-Lite chart that fills its parent. Vega loads when a chart is first seen. */
export function Chart({
  spec,
  rows,
  label,
  hasTips = false,
  onPick
}: IChartProps): React.JSX.Element {
  const node = useRef<HTMLDivElement>(null);
  const { isSeen, wasSeen, width, height } = useParentBox(node);
  const [view, setView] = useState<Result['view']>();
  const [hasFailed, setFailed] = useState(false);

  useEffect(() => {
    if (!wasSeen || !node.current) {
      return;
    }
    const target = node.current.appendChild(document.createElement('div'));
    const embedding = import('vega-embed').then(vega =>
      vega.default(target, spec, { ...OPTIONS, tooltip: hasTips })
    );
    embedding.then(
      result => {
        setView(result.view);
      },
      () => {
        setFailed(true);
      }
    );
    return () => {
      target.remove();
      void embedding.then(
        result => {
          result.finalize();
          takeApart(target);
        },
        () => undefined
      );
    };
  }, [spec, wasSeen, hasTips]);

  useEffect(() => {
    const pick = (_: unknown, item?: { datum?: object } | null): void =>
      item?.datum && onPick?.(item.datum);
    view?.addEventListener('click', pick);
    return () => void view?.removeEventListener('click', pick);
  }, [view, onPick]);

  useEffect(() => {
    if (view && isSeen && width > 0) {
      // Vega writes an id into each object that it is given, so it gets copies.
      const copies = rows.map(row => ({ ...row }));
      void view.width(width).height(height).data(CHART_DATA, copies).resize().runAsync();
    }
  }, [view, rows, isSeen, width, height]);

  return (
    <div className="jp-Sparkwatch-chart" role="img" aria-label={label}>
      {hasFailed ? (
        'The chart could not be loaded. Reload the page.'
      ) : (
        <div ref={node} aria-hidden="true" />
      )}
    </div>
  );
}

/**
 * Vega keeps a reference to the last shape that it drew. Each shape is cut off from the others and
 * from its data, so that this reference does not keep the whole chart in memory.
 */
function takeApart(chart: Element): void {
  for (const shape of chart.querySelectorAll('*')) {
    shape.remove();
    Reflect.deleteProperty(shape, '__data__');
  }
}

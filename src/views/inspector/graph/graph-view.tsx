/**
 * A graph that can be zoomed and panned. Only the nodes in view are drawn. When it is zoomed far
 * out, the nodes are plain boxes.
 */

import { select } from 'd3-selection';
import { type D3ZoomEvent, zoom, zoomIdentity } from 'd3-zoom';
import React, { useCallback, useEffect, useMemo, useRef, useState } from 'react';

import { Action } from '../../controls/action';
import { type ILayout, type IShape, layOut } from './layout';

export interface IGraphViewProps {
  label: string;
  layout: ILayout;
  shape: IShape;
  /** A node's colour, in CSS. */
  colourOf: (id: number) => string;
  /** A node's content, which fills its box. */
  renderNode: (id: number) => React.ReactNode;
}

const MARGIN = 16;
/** Below this scale no text could be read. */
const MIN_LEGIBLE_SCALE = 0.35;
const COMFORTABLE_SCALE = 0.8;

/** The layout stays the same object for as long as the graph keeps its nodes and edges. */
export function useLayout(
  ids: readonly number[],
  edges: readonly (readonly [number, number])[],
  shape: IShape
): ILayout {
  const key = useMemo(() => JSON.stringify([ids, edges]), [ids, edges]);
  return useMemo(
    () => layOut(...(JSON.parse(key) as [number[], [number, number][]]), shape),
    [key, shape]
  );
}

export function GraphView({
  label,
  layout,
  shape,
  colourOf,
  renderNode
}: IGraphViewProps): React.JSX.Element {
  const frame = useRef<HTMLDivElement>(null);
  const [view, setView] = useState(zoomIdentity);
  const [size, setSize] = useState({ width: 0, height: 0 });
  // Once a person has zoomed or panned, the view is not fitted again as the graph grows.
  const isMoved = useRef(false);
  const behaviour = useMemo(
    () =>
      zoom<HTMLDivElement, unknown>()
        .scaleExtent([0.002, 2])
        .on('zoom', (event: D3ZoomEvent<HTMLDivElement, unknown>) => {
          isMoved.current = true;
          setView(event.transform);
        }),
    []
  );
  const fit = useCallback(
    (least = 0): void => {
      const node = frame.current;
      if (node?.clientWidth) {
        const { clientWidth: width, clientHeight: height } = node;
        const whole = Math.min(
          (width - 2 * MARGIN) / layout.width,
          (height - 2 * MARGIN) / layout.height,
          1
        );
        const scale = Math.max(whole, least);
        const offset = (room: number, extent: number): number =>
          Math.max((room - extent * scale) / 2, MARGIN);
        behaviour.transform(
          select(node),
          zoomIdentity
            .translate(offset(width, layout.width), offset(height, layout.height))
            .scale(scale)
        );
        isMoved.current = false;
      }
    },
    [behaviour, layout]
  );
  useEffect(() => {
    const node = frame.current as HTMLDivElement;
    const observer = new ResizeObserver(() => {
      setSize({ width: node.clientWidth, height: node.clientHeight });
      if (!isMoved.current) {
        // A plan opens at its top, large enough to read. A graph of stages opens as a whole.
        fit(shape.direction === 'TB' ? COMFORTABLE_SCALE : 0);
      }
    });
    observer.observe(node);
    select(node).call(behaviour);
    return () => {
      observer.disconnect();
      select(node).on('.zoom', null);
    };
  }, [behaviour, fit, shape]);
  const onKeyDown = ({ key }: React.KeyboardEvent): void => {
    const [x, y] =
      { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[key] ?? [];
    if (x !== undefined && y !== undefined && frame.current) {
      behaviour.translateBy(select(frame.current), (80 * x) / view.k, (80 * y) / view.k);
    }
  };
  const zoomBy = (factor: number) => (): void =>
    void (frame.current && behaviour.scaleBy(select(frame.current), factor));

  const [[left, top], [right, bottom]] = [
    view.invert([0, 0]),
    view.invert([size.width, size.height])
  ];
  const isNear = view.k >= MIN_LEGIBLE_SCALE;
  const inView = isNear
    ? [...layout.nodes].filter(
        ([, { x, y }]) =>
          x < right && y < bottom && x + shape.width > left && y + shape.height > top
      )
    : [];
  return (
    <div
      className="jp-Sparkwatch-graph"
      style={{ height: `min(${Math.max(layout.height + 4 * MARGIN, 200)}px, 62vh)` }}
    >
      <div ref={frame} role="group" aria-label={label} tabIndex={0} onKeyDown={onKeyDown}>
        <svg aria-hidden="true">
          <g transform={view.toString()}>
            <Edges layout={layout} />
            {!isNear && <Boxes layout={layout} shape={shape} colourOf={colourOf} />}
          </g>
        </svg>
        <div style={{ transform: `translate(${view.x}px, ${view.y}px) scale(${view.k})` }}>
          {inView.map(([id, { x, y }]) => (
            <div
              key={id}
              className="jp-Sparkwatch-node"
              style={
                {
                  left: x,
                  top: y,
                  width: shape.width,
                  height: shape.height,
                  '--sparkwatch-node': colourOf(id)
                } as React.CSSProperties
              }
            >
              {renderNode(id)}
            </div>
          ))}
        </div>
      </div>
      <span>
        <Action aria-label="Zoom in" onClick={zoomBy(1.5)}>
          +
        </Action>
        <Action aria-label="Zoom out" onClick={zoomBy(1 / 1.5)}>
          −
        </Action>
        <Action onClick={() => fit()}>Zoom to fit</Action>
      </span>
    </div>
  );
}

const Edges = React.memo(function Edges({ layout }: { layout: ILayout }) {
  const paths = layout.edges.map(points => {
    const [from = { x: 0, y: 0 }, to = from] = points.slice(-2);
    const angle = Math.atan2(to.y - from.y, to.x - from.x);
    const barb = (turn: number): string =>
      `${to.x - 7 * Math.cos(angle + turn)},${to.y - 7 * Math.sin(angle + turn)}`;
    return `M${points.map(({ x, y }) => `${x},${y}`).join('L')}M${barb(0.5)}L${to.x},${to.y}L${barb(-0.5)}`;
  });
  return <path className="jp-Sparkwatch-edges" data-count={paths.length} d={paths.join('')} />;
});

/** One path for each colour. */
const Boxes = React.memo(function Boxes({
  layout,
  shape,
  colourOf
}: Pick<IGraphViewProps, 'layout' | 'shape' | 'colourOf'>) {
  const paths = new Map<string, string>();
  layout.nodes.forEach(({ x, y }, id) => {
    const colour = colourOf(id);
    paths.set(
      colour,
      `${paths.get(colour) ?? ''}M${x},${y}h${shape.width}v${shape.height}h-${shape.width}z`
    );
  });
  return [...paths].map(([fill, path]) => (
    <path key={fill} className="jp-Sparkwatch-boxes" style={{ fill }} d={path} />
  ));
});

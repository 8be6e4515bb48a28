/** Where a directed graph's nodes go. */

import { Graph, layout } from '@dagrejs/dagre';

export interface IPoint {
  x: number;
  y: number;
}

export interface ILayout {
  /** By id, each node's top left corner. */
  nodes: Map<number, IPoint>;
  edges: IPoint[][];
  width: number;
  height: number;
}

export interface IShape {
  width: number;
  height: number;
  direction: 'LR' | 'TB';
}

type Edge = readonly [number, number];

const GAP = 28;
/** Beyond this many nodes in one piece, dagre would hold the page up. */
const MAX_FOR_DAGRE = 80;

/**
 * A piece is a group of nodes that edges connect. Each piece is laid out by itself, pieces of the
 * same shape share one layout, and the pieces are then arranged in rows.
 */
export function layOut(ids: readonly number[], edges: readonly Edge[], shape: IShape): ILayout {
  const known = new Map<string, ILayout>();
  const pieces = piecesOf(ids, edges).map(piece => {
    const indexOf = new Map(piece.ids.map((id, index) => [id, index]));
    const local = piece.edges.map(([from, to]): Edge => [
      indexOf.get(from) ?? 0,
      indexOf.get(to) ?? 0
    ]);
    const key = `${piece.ids.length} ${local.join(' ')}`;
    const laid =
      known.get(key) ??
      (piece.ids.length > MAX_FOR_DAGRE ? inLayers : withDagre)(piece.ids.length, local, shape);
    known.set(key, laid);
    return { ids: piece.ids, laid };
  });
  const area = pieces.reduce((sum, { laid }) => sum + (laid.width + GAP) * (laid.height + GAP), 0);
  const whole: ILayout = { nodes: new Map(), edges: [], width: 0, height: 0 };
  let [left, top] = [0, 0];
  for (const { ids: members, laid } of pieces) {
    if (left > 0 && left + laid.width > Math.sqrt(2.4 * area)) {
      [left, top] = [0, whole.height + GAP];
    }
    const moved = ({ x, y }: IPoint): IPoint => ({ x: x + left, y: y + top });
    laid.nodes.forEach((point, index) => whole.nodes.set(members[index] ?? 0, moved(point)));
    laid.edges.forEach(points => whole.edges.push(points.map(moved)));
    whole.width = Math.max(whole.width, left + laid.width);
    whole.height = Math.max(whole.height, top + laid.height);
    left += laid.width + GAP;
  }
  return whole;
}

function piecesOf(
  ids: readonly number[],
  edges: readonly Edge[]
): { ids: number[]; edges: Edge[] }[] {
  const leaders = new Map<number, number>();
  const leaderOf = (id: number): number => {
    let leader = id;
    while (leaders.has(leader)) {
      leader = leaders.get(leader) ?? leader;
    }
    return leader;
  };
  for (const [a, b] of edges) {
    if (leaderOf(a) !== leaderOf(b)) {
      leaders.set(Math.max(leaderOf(a), leaderOf(b)), Math.min(leaderOf(a), leaderOf(b)));
    }
  }
  const pieces = new Map(
    ids.map(id => [leaderOf(id), { ids: [] as number[], edges: [] as Edge[] }])
  );
  ids.forEach(id => pieces.get(leaderOf(id))?.ids.push(id));
  edges.forEach(edge => pieces.get(leaderOf(edge[0]))?.edges.push(edge));
  return [...pieces.values()];
}

function withDagre(
  count: number,
  edges: readonly Edge[],
  { width, height, direction }: IShape
): ILayout {
  const graph = new Graph().setGraph({ rankdir: direction, nodesep: GAP, ranksep: 1.4 * GAP });
  const nodes = Array.from({ length: count }, () => ({ width, height, x: 0, y: 0 }));
  const routes = edges.map(() => ({ points: [] as IPoint[] }));
  nodes.forEach((node, index) => graph.setNode(String(index), node));
  edges.forEach(([from, to], index) => graph.setEdge(String(from), String(to), routes[index]));
  layout(graph);
  return bounded(
    nodes.map(({ x, y }) => ({ x: x - width / 2, y: y - height / 2 })),
    routes.map(route => route.points),
    width,
    height
  );
}

/**
 * A quick layout for a large piece: each node goes one layer after the latest node that it reads
 * from. The nodes must be numbered in the order in which data flows.
 */
function inLayers(
  count: number,
  edges: readonly Edge[],
  { width, height, direction }: IShape
): ILayout {
  const layers = new Array<number>(count).fill(0);
  edges
    .toSorted((a, b) => a[1] - b[1])
    .forEach(([from, to]) => (layers[to] = Math.max(layers[to] ?? 0, (layers[from] ?? 0) + 1)));
  const filled: number[] = [];
  const nodes = layers.map(layer => {
    const index = (filled[layer] = (filled[layer] ?? -1) + 1);
    const [column, row] = direction === 'LR' ? [layer, index] : [index, layer];
    return { x: column * (width + GAP), y: row * (height + GAP) };
  });
  const side = (node: number, share: number): IPoint => {
    const { x = 0, y = 0 } = nodes[node] ?? {};
    return direction === 'LR'
      ? { x: x + share * width, y: y + height / 2 }
      : { x: x + width / 2, y: y + share * height };
  };
  return bounded(
    nodes,
    edges.map(([from, to]) => [side(from, 1), side(to, 0)]),
    width,
    height
  );
}

function bounded(nodes: IPoint[], edges: IPoint[][], width: number, height: number): ILayout {
  const far = (axis: 'x' | 'y'): number =>
    nodes.reduce((most, node) => Math.max(most, node[axis]), 0);
  return {
    nodes: new Map(nodes.entries()),
    edges,
    width: far('x') + width,
    height: far('y') + height
  };
}

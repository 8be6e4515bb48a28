/** A query's plan as the nodes and edges that Spark shows. Plans can be deep, so nothing recurses. */

import { asNumber, asObject, asObjects, asText, type Json } from '../../../model/values/json';
import { InputError } from '../../../model/recording/reading';
import { DEEPEST_PLAN } from '../limits';

export interface IPlanMetric {
  name: string;
  accumulatorId: number;
  metricType: string;
}

export interface IPlan {
  name: string;
  desc: string;
  metrics: IPlanMetric[];
  children: IPlan[];
  /** Two plans have the same id if they are equal all the way down, like an exchange and its reuse. */
  subtreeId: number;
}

export interface IPlanNode {
  nodeId: number;
  plan: IPlan;
  wholeStageCodegenId?: number;
}

export interface IPlanGraph {
  nodes: IPlanNode[];
  edges: { fromId: number; toId: number }[];
}

const CODEGEN = 'WholeStageCodegen';
const EXCHANGE_STAGES = ['BroadcastQueryStage', 'ShuffleQueryStage'];
const OTHER_WRAPPERS = ['InputAdapter', 'TableCacheQueryStage', 'ResultQueryStage'];

function readMetrics(json: unknown): IPlanMetric[] {
  return asObjects(json).map(metric => ({
    name: asText(metric.name)?.trim() ?? '',
    accumulatorId: asNumber(metric.accumulatorId) ?? -1,
    metricType: asText(metric.metricType) ?? ''
  }));
}

/** All nodes of an event's `sparkPlanInfo`, with the root first. */
export function readPlan(info: unknown): IPlan[] {
  const plans: IPlan[] = [];
  const waiting: { json: Json; parent?: IPlan; depth: number }[] = [
    { json: asObject(info), depth: 1 }
  ];
  for (const { json, parent, depth } of waiting) {
    if (depth > DEEPEST_PLAN) {
      throw new InputError(
        `The log has a query plan more than ${DEEPEST_PLAN.toLocaleString('en-US')} deep.`
      );
    }
    const [name, desc] = [asText(json.nodeName) ?? '', asText(json.simpleString) ?? ''];
    const plan = { name, desc, metrics: readMetrics(json.metrics), children: [], subtreeId: 0 };
    plans.push(plan);
    parent?.children.push(plan);
    asObjects(json.children).forEach(child =>
      waiting.push({ json: child, parent: plan, depth: depth + 1 })
    );
  }
  const subtreeIds = new Map<string, number>();
  for (const plan of plans.toReversed()) {
    const key = [plan.children.map(child => child.subtreeId), plan.name, plan.desc].join('\n');
    plan.subtreeId = subtreeIds.get(key) ?? subtreeIds.size;
    subtreeIds.set(key, plan.subtreeId);
  }
  return plans;
}

export function planGraph(root: IPlan | undefined): IPlanGraph {
  const graph: IPlanGraph = { nodes: [], edges: [] };
  const shared = new Map<number | undefined, number>();
  const waiting: { plan?: IPlan; parentId?: number; codegen?: IPlan }[] = [{ plan: root }];
  for (let step = waiting.pop(); step; step = waiting.pop()) {
    const { plan, parentId } = step;
    if (!plan) {
      continue;
    }
    const { name, children } = plan;
    const [child] = children;
    const isStage = EXCHANGE_STAGES.includes(name);
    const reuse =
      isStage || name === 'ReusedExchange' ? child : name === 'Subquery' ? plan : undefined;
    const fromId = shared.get(reuse?.subtreeId);
    if (fromId !== undefined && parentId !== undefined) {
      if (
        name !== 'Subquery' ||
        !graph.edges.some(edge => edge.fromId === fromId && edge.toId === parentId)
      ) {
        graph.edges.push({ fromId, toId: parentId });
      }
    } else if (isStage || OTHER_WRAPPERS.includes(name)) {
      waiting.push({ plan: child, parentId });
    } else if (name === 'ReusedSubquery') {
      waiting.push({ ...step, plan: child });
    } else if (name.startsWith(CODEGEN)) {
      graph.nodes.push({ nodeId: graph.nodes.length, plan });
      waiting.push({ plan: child, parentId, codegen: plan });
    } else {
      const nodeId = graph.nodes.length;
      const codegen = name === 'Subquery' ? undefined : step.codegen;
      const codegenId = /\((\d+)\)$/.exec(codegen?.name.trim() ?? '')?.[1];
      graph.nodes.push({
        nodeId,
        plan,
        wholeStageCodegenId: codegenId ? Number(codegenId) : undefined
      });
      if (name.includes('Exchange') || name === 'Subquery') {
        shared.set(plan.subtreeId, nodeId);
      }
      if (parentId !== undefined) {
        graph.edges.push({ fromId: nodeId, toId: parentId });
      }
      children
        .toReversed()
        .forEach(each => waiting.push({ plan: each, parentId: nodeId, codegen }));
    }
  }
  return graph;
}

/** A query's operators with their main figures. */

import { asNumber, asObjects, asText, sumOfFields, type Json } from '../../model/values/json';
import type { IRecordedQuery } from '../../model/application/query';

export interface IPlanStep {
  name: string;
  desc?: string;
  codegenId?: number;
  rows?: number;
  /** Names and values, as Spark words them. */
  metrics: [string, string][];
}

/**
 * A query's steps by node id, sources first. A `WholeStageCodegen` node is not a step: its time is
 * listed among the metrics of each operator that it contains.
 */
export function planSteps({ row }: IRecordedQuery): {
  steps: Map<number, IPlanStep>;
  edges: [number, number][];
} {
  const nodes = asObjects(row.nodes).sort(
    (a, b) => sumOfFields(b, 'nodeId') - sumOfFields(a, 'nodeId')
  );
  const isCodegen = (node: Json): boolean =>
    !!asText(node.nodeName)?.startsWith('WholeStageCodegen');
  const codegens = new Map(nodes.filter(isCodegen).map(node => [node.nodeName, metricsOf(node)]));
  const steps = new Map<number, IPlanStep>();
  for (const node of nodes.filter(each => !isCodegen(each))) {
    const metrics = metricsOf(node);
    const codegenId = asNumber(node.wholeStageCodegenId);
    const shared = codegens.get(`WholeStageCodegen (${codegenId})`) ?? [];
    const rows = Number(
      metrics.find(([name]) => name === 'number of output rows')?.[1].replaceAll(',', '')
    );
    steps.set(sumOfFields(node, 'nodeId'), {
      name: asText(node.nodeName) ?? '',
      desc: asText(node.desc),
      codegenId,
      rows: Number.isNaN(rows) ? undefined : rows,
      metrics: [
        ...metrics,
        ...shared.map(([name, value]): [string, string] => [
          `${name} of all of *${codegenId}`,
          value
        ])
      ]
    });
  }
  const edges = asObjects(row.edges).map((edge): [number, number] => [
    sumOfFields(edge, 'fromId'),
    sumOfFields(edge, 'toId')
  ]);
  return { steps, edges: edges.filter(edge => edge.every(id => steps.has(id))) };
}

/** Keeps only the last line of a metric's text, since the first may be a heading. */
function metricsOf(node: Json): [string, string][] {
  return asObjects(node.metrics).map(({ name, value }) => [
    asText(name) ?? '',
    asText(value)?.split('\n').at(-1) ?? ''
  ]);
}

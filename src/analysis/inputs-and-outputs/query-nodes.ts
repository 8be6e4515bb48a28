/** A query's nodes, each with its metrics and with the fields from the plan's text. */

import { asNumber, asObjects, asText, type Json } from '../../model/values/json';
import type { IRecordedQuery } from '../../model/application/query';
import { groupBy } from '../statistics';
import { type IOperatorBlock, operatorBlocksOf } from './plan-text';

export interface IQueryNode {
  id: number;
  name: string;
  /** The path that a scan reads. Of several paths, Spark prints only the first in full. */
  location?: string;
  arguments: string;
  /** Everything that the plan says about the node. */
  text: string;
  /**
   * The text after the node's name in a plan with one line for each operator. It is rebuilt in that
   * form if the source has only numbered blocks.
   */
  summary: string;
  /** A field of a scan, such as `Output`, `ReadSchema` or `PartitionFilters`. */
  field(name: string): string | undefined;
  /** False for a node that never ran, such as the scan below a full cache. */
  hasMetrics: boolean;
  metric(...names: string[]): number | undefined;
  /** The maximum of a size metric that Spark gives as "total (min, med, max)". */
  largest(name: string): number | undefined;
  /** A time metric in milliseconds, summed over tasks. */
  ms(name: string): number | undefined;
}

const UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB'];
const MS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

/** The nodes whose names match, from the root down. */
export function nodesOf({ row, totals }: IRecordedQuery, names: RegExp): IQueryNode[] {
  const idOf = (node: Json): number => asNumber(node.nodeId) ?? 0;
  const nodes = asObjects(row.nodes).filter(node => names.test(asText(node.nodeName) ?? ''));
  const blocks = nodes.length ? operatorBlocksOf(asText(row.planDescription) ?? '') : [];
  const unused = groupBy(blocks, block => block.name);
  return nodes
    .sort((a, b) => idOf(a) - idOf(b))
    .map(node => {
      const name = asText(node.nodeName)?.trim() ?? '';
      const desc = asText(node.desc) ?? '';
      const fields = takeBlock(unused, name, locationIn(desc))?.fields;
      const metrics = asObjects(node.metrics);
      const textOf = (metric: string): string | undefined =>
        asText(metrics.find(each => each.name === metric)?.value);
      const figure = (metric: string): number | undefined =>
        totals?.[idOf(node)]?.[metric] ?? readFigure(textOf(metric));
      return {
        id: idOf(node),
        name,
        text: [desc, ...(fields?.values() ?? [])].join('\n'),
        summary: desc
          ? desc.slice(desc.startsWith(name) ? name.length : 0).trim()
          : oneLine(fields),
        field: key => fields?.get(key) ?? fieldIn(desc, key),
        largest: metric => readFigure(/, ([\d.]+ \w*B) \(/.exec(textOf(metric) ?? '')?.[1]),
        ms: metric => readMetricTime(textOf(metric)),
        location: locationIn(`Location: ${fields?.get('Location')}`) ?? locationIn(desc),
        arguments: fields?.get('Arguments') ?? desc.slice(name.length).trim(),
        hasMetrics: metrics.length > 0,
        metric: (...choices) => choices.map(figure).find(value => value !== undefined)
      };
    });
}

/**
 * Removes and returns the first unused block that belongs to a node. If the node's own text gives
 * the `start` of its location, the block's location must contain that.
 */
function takeBlock(
  unused: Map<string, IOperatorBlock[]>,
  name: string,
  start = ''
): IOperatorBlock | undefined {
  // A command's arguments are in the block below its own.
  const wanted = [name.replace(/^Execute /, ''), name];
  const fits = ({ fields }: IOperatorBlock): boolean =>
    (fields.get('Location') ?? '').includes(start.replace(/\.\.\.$/, ''));
  const blocks = wanted.map(each => unused.get(each) ?? []).find(each => each.some(fits));
  return blocks?.splice(blocks.findIndex(fits), 1)[0];
}

/**
 * Writes a numbered block in the one-line form of an operator, with the fields in the same order.
 */
function oneLine(fields: Map<string, string> | undefined): string {
  const listed = (...keys: string[]): string =>
    keys.flatMap(key => fields?.get(key) ?? []).join(', ');
  if (fields?.has('Functions')) {
    return `(keys=${listed('Keys')}, functions=${listed('Functions')})`;
  }
  return (
    listed('Left keys', 'Right keys', 'Join type', 'Join condition', 'Condition', 'Arguments') ||
    listed('Output')
  );
}

/** A scan's one line begins with its columns, and then has `Key: value` pairs. */
function fieldIn(desc: string, key: string): string | undefined {
  const form =
    key === 'Output' ? /(\[[^[\]]*#[^[\]]*\])/ : new RegExp(`${key}: (.*?)(?:, \\w+: |$)`);
  return form.exec(desc)?.[1];
}

function locationIn(text: string): string | undefined {
  return /Location: \w+ ?(?:\(\d+ paths\))?\[(.+?)(?:\]?, |\]$|$)/.exec(text)?.[1];
}

/** The milliseconds in a metric's text, such as `1.5 s`. */
export function readMetricTime(text: string | undefined): number | undefined {
  const [, digits, unit] = /^([\d.]+) (ms|s|m|h)\b/m.exec(text ?? '') ?? [];
  return unit ? Number(digits) * MS[unit as keyof typeof MS] : undefined;
}

/** The total in a metric's text. For a size, Spark has rounded it. */
function readFigure(text: string | undefined): number | undefined {
  const [, digits, unit = 'B'] = /^([\d,.]+)(?: (\w*B))?/m.exec(text ?? '') ?? [];
  const figure = Number(digits?.replaceAll(',', '')) * 1024 ** UNITS.indexOf(unit);
  return Number.isNaN(figure) ? undefined : Math.round(figure);
}

/** The lines of the spool. sparkwatch/companion/emitter/log4j2.xml writes the same fields. */

import { asNumber, asText } from '../../model/values/json';
import { parseJsonObject } from '../json';
import { type IEntry, isoOf } from '../records';
import type { LineReader } from './source';

export interface ILogLine {
  id?: string;
  time: number;
  level: string;
  logger: string;
  thread: string;
  message: string;
}

const METRIC = /^type=(\w+), name=(.*?), ((?:value|count)=.*)$/s;
const FIGURE = /(?:^|, )(\w+)=(-?(?:0|[1-9]\d*)(?:\.\d+)?(?:E-?\d+)?)(?=,|$)/g;

export const readLogLine: LineReader = (line, before) => {
  const fields = parseJsonObject(line.toString());
  const time = asNumber(fields?.time) ?? before;
  if (!fields) {
    return undefined;
  }
  const name = asText(fields.logger) ?? '';
  const properties = {
    timestamp: isoOf(time),
    message: [fields.message, asText(fields.exception)?.trimEnd()].filter(Boolean).join('\n'),
    logger_name: name,
    level: fields.level,
    thread_name: fields.thread
  };
  return [
    { time, name, properties: Buffer.from(JSON.stringify(properties)), id: asText(fields.id) }
  ];
};

/**
 * Reads a metric in the format of Spark's `Slf4jSink`. A timer or a histogram gives one entry for
 * each of its figures.
 */
export const readMetricLine: LineReader = (line, before) => {
  const fields = parseJsonObject(line.toString());
  const [, type, metric = '', figures = ''] = METRIC.exec(asText(fields?.message) ?? '') ?? [];
  return (
    fields &&
    [...figures.matchAll(FIGURE)].map(([, figure, value]): IEntry => {
      const name = type === 'GAUGE' || type === 'COUNTER' ? metric : `${metric}.${figure}`;
      const properties = Buffer.from(`{"name":${JSON.stringify(name)},"value":${value}}`);
      return { time: asNumber(fields.time) ?? before, name, properties };
    })
  );
};

export function metricLine(time: number, name: string, value: number): ILogLine {
  const message = `type=GAUGE, name=${name}, value=${String(value).toUpperCase().replace('+', '')}`;
  return { time, level: 'INFO', logger: 'metrics', thread: '', message };
}

/** A record as a flat row for Log Analytics, with the column names that Synapse uses. */

import { asObject, type Json } from '../../../model/values/json';
import { type IRecord, isoOf } from '../../records';

export function rowOf({ id, time, name, origin, properties, isCut }: IRecord): Json {
  const { sparkPool, ...shared } = origin;
  const text = properties.toString();
  // An event goes as one text, so that it keeps its 64-bit numbers and needs no column for each
  // field.
  const own =
    origin.category === 'EventLog' ? { Event: name, properties: text } : asObject(JSON.parse(text));
  return {
    id,
    ...shared,
    clusterName: sparkPool,
    ...own,
    timestamp: isoOf(time),
    // `timestamp` becomes `TimeGenerated`, which Log Analytics replaces if it is over two days old.
    eventTime: isoOf(time),
    ...(isCut && { truncated: true })
  };
}

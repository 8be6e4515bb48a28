/** Log Analytics takes flat rows, under Synapse's names for the columns. */

import { asObject, type Json } from '../../../model/values/json';
import { type IRecord, isoOf } from '../../records';

export function rowOf({ id, time, name, origin, properties, isCut }: IRecord): Json {
  const { sparkPool, ...shared } = origin;
  const text = properties.toString();
  // As text, an event keeps its 64-bit numbers, and needs no column for each of its fields.
  const own =
    origin.category === 'EventLog' ? { Event: name, properties: text } : asObject(JSON.parse(text));
  return {
    id,
    ...shared,
    clusterName: sparkPool,
    ...own,
    timestamp: isoOf(time),
    ...(isCut && { truncated: true })
  };
}

/**
 * A record and its JSON. An event's properties are kept as Spark's own bytes, so that no 64-bit
 * number is rounded.
 */

import { asObject } from '../model/values/json';

/** What a line of a source holds. */
export interface IEntry {
  time: number;
  /** The name of the event, the logger or the metric. */
  name: string;
  /** JSON, in UTF-8. */
  properties: Buffer;
  /** An id within the stream, for entries whose line number would not be a stable id. */
  id?: string;
}

/** The fields that many records share. */
export interface IOrigin {
  category: 'Log' | 'EventLog' | 'Metrics';
  workspaceName: string;
  sparkPool: string;
  livyId: string | null;
  applicationId: string;
  applicationName: string;
  executorId: string;
}

export interface IRecord extends IEntry {
  id: string;
  origin: IOrigin;
  /** The record's JSON as far as the value of `properties`. */
  head: string;
  /** The size of the record's JSON line in bytes, including the line ending. */
  size: number;
  isCut: boolean;
}

const fieldsOf = new WeakMap<IOrigin, string>();

export function recordOf(
  { time, name, properties }: IEntry,
  id: string,
  origin: IOrigin,
  isCut = false
): IRecord {
  const fields = fieldsOf.get(origin) ?? JSON.stringify(origin).slice(1, -1);
  fieldsOf.set(origin, fields);
  const mark = isCut ? ',"truncated":true' : '';
  const head = `{"id":${JSON.stringify(id)},"timestamp":"${isoOf(time)}",${fields}${mark},"properties":`;
  const size = Buffer.byteLength(head) + properties.length + 2;
  return { time, name, properties, id, origin, head, size, isCut };
}

export function isoOf(time: number): string {
  return new Date(time).toJSON() ?? new Date(0).toJSON();
}

export function asJsonLines(records: readonly IRecord[]): Buffer {
  const bytes = Buffer.allocUnsafe(records.reduce((sum, each) => sum + each.size, 0));
  let at = 0;
  for (const { head, properties } of records) {
    at += bytes.write(head, at);
    bytes.set(properties, at);
    at += properties.length;
    bytes[at++] = 0x7d;
    bytes[at++] = 0x0a;
  }
  return bytes;
}

/**
 * Truncates a record that is too large. A log record keeps the start of its message. An event keeps
 * the start of its JSON, as text.
 */
export function cutToFit(record: IRecord, maxBytes: number): IRecord {
  let cut = record;
  for (
    let length = maxBytes;
    cut.size > maxBytes && length > 0;
    length = Math.floor(length * 0.8)
  ) {
    const start = (text: string): string => text.slice(0, length).replace(/[\ud800-\udbff]$/, '');
    const whole =
      record.origin.category === 'EventLog'
        ? undefined
        : asObject(JSON.parse(record.properties.toString()));
    const properties = whole
      ? Object.fromEntries(
          Object.entries(whole).map(([key, value]) => [
            key,
            typeof value === 'string' ? start(value) : value
          ])
        )
      : { Event: record.name, text: start(record.properties.toString('utf8', 0, maxBytes + 4)) };
    cut = recordOf(
      { ...record, properties: Buffer.from(JSON.stringify(properties)) },
      record.id,
      record.origin,
      true
    );
  }
  return cut;
}

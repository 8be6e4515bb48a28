/** Sends to Log Analytics through the Logs Ingestion API. */

import { isAggregateLogsUploadError, LogsIngestionClient } from '@azure/monitor-ingestion';

import type { Json } from '../../../model/values/json';
import type { Opener } from '../destination';
import { principalOf } from './principal';
import { rowOf } from './rows';
import { NO_RETRIES } from './secrets';

const KINDS = { Log: 'log', EventLog: 'event', Metrics: 'metric' };
const MAX_FIELD_BYTES = 64_000;
/** The API accepts up to 1 MB in one call. */
const MAX_CALL_BYTES = 900_000;
const SUFFIXES: Partial<Record<string, string>> = { number: '_d', boolean: '_b' };

export const openLogIngestion: Opener = async (settings, secrets) => {
  const { values } = settings;
  const { dceUri = '' } = values;
  const credential = await principalOf(settings, secrets);
  const client = new LogsIngestionClient(dceUri.replace(/\/+$/, ''), credential, NO_RETRIES);
  return {
    maxRecordBytes: MAX_FIELD_BYTES,
    async send({ category }, records, abortSignal) {
      const [rule = '', stream = ''] = ['Dcr', 'Stream'].map(key => values[KINDS[category] + key]);
      for (const rows of inCalls(records.map(rowOf).map(withSuffixes))) {
        await client.upload(rule, stream, rows, { abortSignal }).catch((error: unknown) => {
          throw isAggregateLogsUploadError(error) ? (error.errors[0]?.cause ?? error) : error;
        });
      }
    }
  };
};

/**
 * Three columns are also sent under the names that Microsoft's sample tables have for them. A rule
 * ignores the columns that it does not declare.
 */
function withSuffixes({ timestamp, eventTime, ...row }: Json): Json {
  const pairs = Object.entries(row).map(
    ([key, value]) => [key + (SUFFIXES[typeof value] ?? '_s'), value] as const
  );
  return {
    TimeGenerated: timestamp,
    eventTime_t: eventTime,
    ...Object.fromEntries(pairs),
    timeGenerated: timestamp,
    sparkPoolName_s: row.clusterName,
    sessionId_s: row.livyId
  };
}

function inCalls(rows: Json[]): Json[][] {
  const calls: Json[][] = [];
  let room = 0;
  for (const row of rows) {
    const size = Buffer.byteLength(JSON.stringify(row)) + 1;
    if (size > room) {
      calls.push([]);
      room = MAX_CALL_BYTES;
    }
    calls.at(-1)?.push(row);
    room -= size;
  }
  return calls;
}

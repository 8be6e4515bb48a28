/** Sends to Log Analytics through the Data Collector API, for which Azure has no client library. */

import { createHmac } from 'node:crypto';

import type { Opener } from '../destination';
import { rowOf } from './rows';
import { secretOf } from './secrets';

const TABLES = {
  Log: 'SparkLoggingEvent',
  EventLog: 'SparkListenerEvent',
  Metrics: 'SparkMetrics'
};
const MAX_FIELD_BYTES = 32_000;

export const openLogAnalytics: Opener = async (settings, secrets) => {
  const key = Buffer.from(await secretOf(settings, secrets), 'base64');
  const { workspaceId, uri = `https://${workspaceId}.ods.opinsights.azure.com` } = settings.values;
  return {
    maxRecordBytes: MAX_FIELD_BYTES,
    async send({ category }, records, signal) {
      const rows = records
        .map(rowOf)
        .map(({ level, message, ...rest }) => ({ ...rest, Level: level, Message: message }));
      const body = Buffer.from(JSON.stringify(rows));
      const date = new Date().toUTCString();
      const signed = ['POST', body.length, 'application/json', `x-ms-date:${date}`, '/api/logs'];
      const signature = createHmac('sha256', key).update(signed.join('\n')).digest('base64');
      const response = await fetch(new URL('/api/logs?api-version=2016-04-01', uri), {
        method: 'POST',
        headers: {
          Authorization: `SharedKey ${workspaceId}:${signature}`,
          'Content-Type': 'application/json',
          'Log-Type': TABLES[category],
          'time-generated-field': 'timestamp',
          'x-ms-date': date
        },
        body,
        redirect: 'error',
        signal
      });
      const text = await response.text();
      if (!response.ok) {
        throw Object.assign(new Error(text || response.statusText), {
          statusCode: response.status,
          response
        });
      }
    }
  };
};

/** Sends each record to an Azure Event Hub as one event. */

import { EventHubProducerClient } from '@azure/event-hubs';

import { Refusal } from '../../faults';
import { asJsonLines } from '../../records';
import { faultOfConnectionString, settingKeyOf } from '../../settings';
import type { Opener } from '../destination';
import { NO_RETRIES, secretOf } from './secrets';

/** Room for the AMQP headers of an event and of its batch. */
const WRAPPING_BYTES = 1024;

export const openEventHub: Opener = async (settings, secrets) => {
  const secret = await secretOf(settings, secrets);
  const fault = faultOfConnectionString(secret);
  if (fault) {
    throw new Refusal(`${settingKeyOf(settings, 'secret')} ${fault}`);
  }
  const client = new EventHubProducerClient(secret, NO_RETRIES);
  // The size limit depends on the hub's tier, and an empty batch reports it.
  const { maxSizeInBytes } = await client.createBatch().catch(async (error: unknown) => {
    await client.close();
    throw error;
  });
  return {
    maxRecordBytes: maxSizeInBytes - WRAPPING_BYTES,
    async send(_origin, records, abortSignal) {
      let batch = await client.createBatch({ abortSignal });
      for (const record of records) {
        const event = {
          body: asJsonLines([record]).subarray(0, -1),
          contentType: 'application/json'
        };
        if (!batch.tryAdd(event)) {
          await client.sendBatch(batch, { abortSignal });
          batch = await client.createBatch({ abortSignal });
          if (!batch.tryAdd(event)) {
            throw new Error(`The hub does not take a record of ${record.size} bytes`);
          }
        }
      }
      await client.sendBatch(batch, { abortSignal });
    },
    close: () => client.close()
  };
};
